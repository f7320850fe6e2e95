"""heptad export"""

from pathlib import Path

import click

import heptad
from heptad.cli import options
from heptad.cli.terminal import emit


@click.command(epilog=options.example("export --format turtle -o run.ttl"))
@options.text("--format", "FORMAT", "turtle, csv or markdown.", required=True)
@options.run
@options.flag("--knowledge", "Export the knowledge, and not a run.")
@options.output
@options.workspace
def export(
    format: str, run: str | None, knowledge: bool, output: Path | None, workspace: Path
) -> None:
    """Write a run, or the knowledge, for another tool."""
    emit(heptad.export(format, run, knowledge=bool(knowledge), workspace=workspace), output)
