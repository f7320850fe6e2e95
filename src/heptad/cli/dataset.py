"""heptad dataset"""

from pathlib import Path
from typing import Any

import click

import heptad
from heptad.cli import options
from heptad.cli.terminal import emit, heading, line, note, table


@click.group(epilog=options.example("dataset export -o ds8.csv"))
def dataset() -> None:
    """Build, export and describe the dataset."""


@dataset.command(epilog=options.example("dataset build --sources downloads --output rebuilt"))
@options.text("--sources", "DIR", "The publishers' files, plain or gzipped.", required=True)
@click.option("--output", "-o", metavar="DIR", help="Default: Heptad's own data folder.")
@options.text("--labels", "DIR", "Default: the shipped labels.")
@options.pairs("--use", metavar="SOURCE=FILE", help="Read this file, and not the newest found.")
def build(**given: Any) -> None:
    """Rebuild the fact tables and DS8 from the publishers' files."""
    built = heptad.build_dataset(**given)
    table(("source", "version"), built.versions.items())
    line()
    table(("table", "rows"), built.rows.items())
    heading("Dropped")
    table(("source", "reason", "rows"), ((*key, count) for key, count in built.dropped.items()))
    note(f"Wrote {built.folder}. Every dropped row is in dropped.csv there.")


@dataset.command(epilog=options.example("dataset export -o ds8.csv"))
@options.output
@options.workspace
def export(output: Path | None, workspace: Path) -> None:
    """Print DS8 as CSV."""
    emit(heptad.export_dataset(workspace=workspace), output)
