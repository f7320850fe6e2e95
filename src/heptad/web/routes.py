"""The JSON API: a thin shell over the public Python API."""

from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from fastapi.concurrency import run_in_threadpool

import heptad
from heptad.core.request import OPTIONS
from heptad.exports.formats import FORMATS
from heptad.web.schemas import (
    ExplainRequest,
    ExportRequest,
    PlanDocument,
    PlanRequest,
    Refusal,
    Subject,
    Tactic,
)

_REFUSALS: dict[int | str, dict[str, Any]] = {
    "4XX": {"model": Refusal, "description": "The request cannot be used as it is."},
    503: {"model": Refusal, "description": "The workspace cannot be read or written."},
}
_BYTES = {"schema": {"type": "string", "format": "binary"}}


def api_router(workspace: Path) -> APIRouter:
    """Only POST /api/runs writes anything."""
    router = APIRouter(prefix="/api", responses=_REFUSALS)
    _add_planning(router, workspace)
    _add_runs(router, workspace)
    return router


def _add_planning(router: APIRouter, workspace: Path) -> None:
    def solved(request: PlanRequest) -> heptad.Recommendation:
        return heptad.recommend(**dict(request), workspace=workspace, save=False)

    def meant(subject: Subject) -> heptad.Recommendation | str | None:
        if subject.request and subject.run:
            raise heptad.InputError("run: a request is given too. Keep one of them.")
        return solved(subject.request) if subject.request else subject.run

    @router.get("/choices")
    def choices() -> heptad.Choices:
        """The dimensions, presets, questions, controls, opponents, queries and formats."""
        return heptad.choices(workspace=workspace)

    @router.post("/recommend", response_model=PlanDocument)
    def recommend(request: PlanRequest) -> dict[str, Any]:
        """Make a plan, and save nothing."""
        return solved(request).to_dict()

    @router.post("/explain")
    def explain(asked: ExplainRequest) -> heptad.Explanation:
        """Why a control is in a plan or not, and where its numbers come from."""
        return heptad.explain(asked.control, meant(asked), workspace=workspace)

    @router.post("/tactics", response_model=list[Tactic])
    def tactics(asked: Subject) -> list[dict[str, Any]]:
        """The rows of the named query `tactics`."""
        return heptad.query("tactics", run=meant(asked), workspace=workspace).rows

    @router.post("/export", response_class=Response, responses={200: {"content": {"*/*": _BYTES}}})
    def export(asked: ExportRequest) -> Response:
        """A file to download."""
        data = heptad.export(
            asked.format, meant(asked), knowledge=asked.knowledge, workspace=workspace
        )
        chosen = FORMATS[asked.format.strip().lower()]
        name = f"heptad-{'knowledge' if asked.knowledge else 'plan'}.{chosen.extension}"
        disposition = {"Content-Disposition": f'attachment; filename="{name}"'}
        return Response(data, headers=disposition, media_type=chosen.media_type)

    upload = {"requestBody": {"content": {"application/octet-stream": _BYTES}}}

    @router.post("/uploads/have", openapi_extra=upload)
    async def read_controls(
        request: Request, name: Annotated[str, Query(max_length=255)] = "upload"
    ) -> heptad.ControlList:
        """Read the body as a file of controls in place. Its name gives only its kind."""
        data = await request.body()
        return await run_in_threadpool(
            lambda: heptad.read_controls(heptad.InputFile.unpack(name, data), workspace=workspace)
        )

    @router.post("/uploads/assess", openapi_extra=upload)
    async def assess(
        request: Request,
        name: Annotated[str, Query(max_length=255)] = "upload",
        sheet: Annotated[str | None, Query(max_length=200)] = None,
        column: Annotated[list[str] | None, Query(max_length=8)] = None,
    ) -> heptad.Assessment:
        """Read the body as `heptad assess` reads a file. A column is written ROLE=NAME."""
        data, columns = await request.body(), OPTIONS["column"].parse(column or {})
        return await run_in_threadpool(
            lambda: heptad.assess(
                heptad.InputFile.unpack(name, data),
                sheet=sheet,
                column=columns,
                workspace=workspace,
            )
        )


def _add_runs(router: APIRouter, workspace: Path) -> None:
    @router.post("/runs", status_code=201, response_model=PlanDocument)
    def save_run(request: PlanRequest) -> dict[str, Any]:
        """Make a plan, and save it."""
        return heptad.recommend(**dict(request), workspace=workspace).to_dict()

    @router.get("/runs")
    def list_runs(
        limit: Annotated[int, Query(ge=1, le=10_000)] = 200,
    ) -> tuple[heptad.RunSummary, ...]:
        """The newest saved runs."""
        return heptad.list_runs(limit=limit, workspace=workspace)

    @router.get("/runs/{run}", response_model=PlanDocument)
    def load_run(run: str) -> dict[str, Any]:
        """A saved run, by its id or as `latest`."""
        return heptad.load_run(run, workspace=workspace).to_dict()

    @router.get("/runs/{before}/diff/{after}")
    def diff_runs(before: str, after: str) -> dict[str, Any]:
        """What `heptad runs diff --format json` prints."""
        return heptad.diff_runs(before, after, workspace=workspace).to_dict()
