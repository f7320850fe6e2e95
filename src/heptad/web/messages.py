"""What the server and its query workers say to each other."""

from dataclasses import dataclass

STARTED = "started"
"""The graph is up to date, and the limits apply from now."""


@dataclass(frozen=True)
class Job:
    """One request of the SPARQL Protocol."""

    query: str
    accept: str = "*/*"
    default_graphs: tuple[str, ...] = ()
    named_graphs: tuple[str, ...] = ()
    result_bytes: int = 1_000_000


@dataclass(frozen=True)
class Reply:
    """An HTTP response."""

    status: int
    media_type: str
    body: bytes

    @classmethod
    def error(cls, status: int, message: str) -> "Reply":
        """In plain text, as SPARQL clients show it."""
        return cls(status, "text/plain", f"{message}\n".encode(errors="replace"))
