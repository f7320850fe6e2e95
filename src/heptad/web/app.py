"""The web application."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path

from fastapi import FastAPI

import heptad
from heptad.web.security import Guard
from heptad.web.sparql import sparql_router
from heptad.web.workers import Limits, WorkerPool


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
    app.add_middleware(Guard, token=token)
    return app
