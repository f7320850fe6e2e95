"""The web application."""

import mimetypes
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from fastapi import FastAPI
from fastapi.responses import FileResponse
from fastapi.staticfiles import StaticFiles

import heptad
from heptad.web.refusals import handle_errors
from heptad.web.routes import api_router
from heptad.web.security import Guard
from heptad.web.sparql import sparql_router
from heptad.web.workers import Limits, WorkerPool

_STATIC = Path(__file__).parent / "static"


def create_app(workspace: Path, token: str | None, limits: Limits) -> FastAPI:
    """Everything that `heptad serve` serves."""
    pool = WorkerPool(workspace, limits)

    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[None]:
        pool.start()
        yield
        pool.close()

    # FastAPI's own documentation pages would load their scripts from another site.
    app = FastAPI(
        title="Heptad", version=heptad.__version__, lifespan=lifespan, docs_url=None, redoc_url=None
    )
    app.include_router(sparql_router(pool, limits))
    app.include_router(api_router(workspace))
    # Windows' registry can give scripts a type that browsers refuse to run.
    mimetypes.add_type("text/javascript", ".js")
    app.mount("/static", StaticFiles(directory=_STATIC))
    app.add_route("/", lambda _: FileResponse(_STATIC / "index.html"), include_in_schema=False)
    handle_errors(app)
    app.add_middleware(Guard, token=token)
    return app
