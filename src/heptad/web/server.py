"""Listening."""

import re
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn

import heptad
from heptad.web.app import create_app
from heptad.web.security import is_loopback
from heptad.web.workers import Limits


def run_server(
    workspace: Path,
    host: str,
    port: int,
    token: str | None,
    limits: Limits,
    announce: Callable[[str], None],
) -> None:
    """Serve until interrupted."""
    if (token or not is_loopback(host)) and not re.fullmatch(
        r"[\w.~-]{16,}", token or "", re.ASCII
    ):
        raise heptad.InputError(
            "serve: listening beyond this machine needs a token. Set HEPTAD_TOKEN to at least 16 "
            "random letters, digits and hyphens."
        )
    # This fails early on a workspace that cannot be used, and leaves the workers a warm cache.
    heptad.recommend("C=0.1", workspace=workspace, save=False)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        listener = socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        raise heptad.ServiceError(
            f"serve: cannot listen on {host}, port {port} ({error}). Choose another with --port."
        ) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    page = f"{address}/?token=..." if token else f"{address}/"
    announce(f"Serving {page} and {address}/sparql. Ctrl-C stops it.")
    app = create_app(workspace, token, limits)
    config = uvicorn.Config(app, log_level="warning", timeout_graceful_shutdown=2)
    uvicorn.Server(config).run([listener])
