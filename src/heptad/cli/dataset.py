"""heptad dataset"""

from pathlib import Path
from typing import Any

import click

import heptad
from heptad.cli import options
from heptad.cli.changes_view import show_changes
from heptad.cli.terminal import emit, emit_json, heading, line, note, paragraph, table
from heptad.core.dimensions import ABBREVIATIONS
from heptad.core.plan import json_values


@click.group(epilog=options.example("dataset export -o ds8.csv"))
def dataset() -> None:
    """Build, export and describe the dataset."""


@dataset.command(epilog=options.example("dataset build --sources downloads --output rebuilt"))
@options.text("--sources", "DIR", "The publishers' files, plain or gzipped.", required=True)
@click.option("--output", "-o", metavar="DIR", help="Default: Heptad's own data folder.")
@options.text("--labels", "DIR", "Default: the shipped labels.")
@options.pairs("--use", metavar="SOURCE=FILE", help="Read this file, and not the newest found.")
@options.flag("--download", "First fetch the pinned files that DIR lacks, and check their hashes.")
@options.text("--mirror", "URL", "Fetch them from this folder, and not from their publishers.")
@options.flag("--dry-run", "Show the difference, and write no table.")
@options.formats("table", "json")
def build(format: str, **given: Any) -> None:
    """Rebuild the fact tables and DS8 from the publishers' files."""
    built = heptad.build_dataset(**given)
    if format == "json":
        dropped = [{"source": s, "reason": r, "rows": n} for (s, r), n in built.dropped.items()]
        emit_json(json_values(built) | {"folder": str(built.folder), "dropped": dropped})
        return
    earlier = {
        name: v for name, v in built.previous_versions.items() if built.versions.get(name) != v
    }
    table(("source", "version", "was"), ((n, v, earlier.get(n)) for n, v in built.versions.items()))
    line()
    table(("table", "rows"), built.rows.items())
    heading("Dropped")
    table(("source", "reason", "rows"), ((*key, count) for key, count in built.dropped.items()))
    show_changes(built.changes)
    if not given["dry_run"]:
        note(f"Wrote {built.folder}. Every dropped row is in dropped.csv there.")


@dataset.command(epilog=options.example("dataset statements NIST_SP-800-53_rev5_catalog.json"))
@click.argument("catalogue")
@options.workspace
def statements(catalogue: str, workspace: Path) -> None:
    """Load NIST's wording from its OSCAL catalogue, so that `explain` shows it."""
    count = heptad.load_statements(catalogue, workspace=workspace)
    note(f"Loaded {count:,} statements into {workspace}.")


@dataset.command(epilog=options.example("dataset export -o ds8.csv"))
@options.output
@options.workspace
def export(output: Path | None, workspace: Path) -> None:
    """Print DS8 as CSV."""
    emit(heptad.export_dataset(workspace=workspace), output)


@dataset.command(epilog=options.example("dataset stats --plots plots"))
@options.text("--plots", "DIR", "Also write the plots into this folder.")
@options.formats("table", "json")
@options.workspace
def stats(plots: str | None, format: str, workspace: Path) -> None:
    """Show what the dataset is made of, as the paper's tables do."""
    tables = heptad.dataset_stats(plots=plots, workspace=workspace)
    if format == "json":
        emit_json({name: listing.rows for name, listing in tables.items()})
    else:
        for name in ("top", "dimensions", "families", "correlation"):
            _show(tables[name], digits=5 if name == "top" else 2)
        paragraph("attack, expert and stride per family count the controls that score above 0.")
    if plots:
        note(f"Wrote the plots to {plots}.")


def _show(listing: "heptad.Listing", digits: int) -> None:
    def cell(row: dict[str, Any], column: str) -> object:
        if f"{column}_all" in row:
            return f"{row[column]} ({row[f'{column}_all']})"
        return f"{row[column]:.{digits}f}" if isinstance(row[column], float) else row[column]

    columns = [column for column in listing.columns if not column.endswith("_all")]
    heading(listing.title)
    headers = [ABBREVIATIONS.get(column, column) for column in columns]
    table(headers, ([cell(row, column) for column in columns] for row in listing.rows))
