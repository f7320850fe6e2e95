"""heptad export"""

import sys
from pathlib import Path
from typing import Any

import click

import heptad
from heptad.cli import options
from heptad.cli.terminal import emit
from heptad.exports.formats import FORMATS


@click.command(epilog=options.example("export --format turtle -o run.ttl"))
@options.text("--format", "FORMAT", f"One of: {', '.join(FORMATS)}.", required=True)
@options.run
@options.flag("--knowledge", "Export the knowledge, and not a run.")
@options.text("--start", "DATE", "When the work starts, as in 2027-01-31. Default: today.")
@options.text("--pace", "DAYS", "The person-days that it gets each month. Default: 10.")
@options.output
@options.workspace
@options.endpoint
def export(
    format: str, run: str | None, knowledge: bool, output: Path | None, **where: Any
) -> None:
    """Write a run, or the knowledge, for another tool."""
    if format.lower() == "xlsx" and output is None and sys.stdout.isatty():
        raise heptad.InputError("format: a workbook cannot be shown in a terminal. Add -o FILE.")
    emit(heptad.export(format, run, knowledge=bool(knowledge), **where), output)
