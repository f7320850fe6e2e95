"""heptad find"""

from typing import Any

import click

import heptad
from heptad.cli import options
from heptad.cli.terminal import emit_json, note, table
from heptad.core.errors import quoted
from heptad.core.plan import json_values


@click.command(epilog=options.example("find antivirus", "find two-step sign-in"))
@click.argument("words", nargs=-1, required=True)
@options.text("--limit", "N", "How many to show. Default: 10.", default="10")
@options.formats("table", "json")
@options.workspace
def find(words: tuple[str, ...], format: str, **given: Any) -> None:
    """Find controls by plain words or the names of products."""
    found = heptad.find(text := " ".join(words), **given)
    if format == "json":
        emit_json(json_values(found))
    elif found:
        table(("control", "what to do", "NIST's title"), ((g.id, g.name, g.title) for g in found))
    if not found:
        note(f"Nothing matches {quoted(text)}. Try a plainer word, such as backup or firewall.")
