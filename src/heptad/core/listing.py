"""A small table with a title, which a terminal, a CSV file and JSON can all show."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Listing:
    """Rows that share their keys."""

    title: str
    rows: tuple[dict[str, Any], ...]

    @classmethod
    def of(cls, title: str, rows: Iterable[Mapping[str, Any]]) -> "Listing":
        """Collect rows."""
        return cls(title, tuple(map(dict, rows)))

    @property
    def columns(self) -> tuple[str, ...]:
        """Every key, in the order first met."""
        return tuple(dict.fromkeys(key for row in self.rows for key in row))

    def where(self, **wanted: object) -> list[dict[str, Any]]:
        """The rows that have these values."""
        return [row for row in self.rows if all(row[k] == value for k, value in wanted.items())]
