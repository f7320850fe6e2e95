"""Validating the whole graph, and adding an overlay of twenty rows."""

import csv
from pathlib import Path

from benchmarks.harness import HEPTAD, PLAIN, Report, medians, run, scratch, usage
from heptad.core.dimensions import DIMENSIONS
from heptad.files.resources import SHIPPED_DATA
from heptad.files.writing import csv_bytes


def write_overlay(path: Path) -> None:
    """Twenty controls of the pool, each with new shares and one more technique."""
    with (SHIPPED_DATA / "ds8.csv").open(encoding="utf-8") as stream:
        pool = [row for row in csv.DictReader(stream) if row["implementable"] == "yes"]
    rows = [
        {"control": row["control"], "techniques": "T1498"}
        | dict(zip(DIMENSIONS, [row[name] for name in reversed(DIMENSIONS)], strict=True))
        for row in pool[::6][:20]
    ]
    path.write_bytes(csv_bytes(list(rows[0]), rows))


def main() -> None:
    report = Report()
    with scratch() as folder:
        run(PLAIN)
        (seconds,) = medians(lambda: run((*HEPTAD, "validate")), repeats=3)
        report.figure("validate the knowledge and one run, seconds", seconds, most=10)
        write_overlay(folder / "twenty.csv")
        times = []
        for _ in range(5):
            times.append(usage((*HEPTAD, "overlay", "add", "twenty.csv")).seconds)
            run((*HEPTAD, "overlay", "remove", "twenty"))
        report.figure(
            "add 20 rows, with their effect on the run, seconds", sorted(times)[2], most=3
        )
    report.finish()


if __name__ == "__main__":
    main()
