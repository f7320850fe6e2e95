"""The paper's tables of the dataset's composition, from the queries in queries/stats."""

from collections import Counter
from collections.abc import Iterator

from heptad.core.dimensions import DIMENSIONS
from heptad.core.listing import Listing
from heptad.game.maid import correlation_matrix
from heptad.knowledge.ds8 import spread_statistics
from heptad.knowledge.snapshot import Knowledge
from heptad.rdf.store import Row, grouped


def composition(knowledge: Knowledge) -> dict[str, Listing]:
    """Each table by its name."""
    catalogue = knowledge.catalogue
    by_family = grouped(knowledge.select("stats/scores"), "family")
    correlation = correlation_matrix(catalogue.shares[catalogue.implementable])
    return {
        "top": Listing.of("The twenty highest total scores", knowledge.select("stats/top")),
        "dimensions": Listing.of(
            "Implementable (and all) controls that serve each dimension",
            _dimensions(knowledge.select("stats/dimensions")),
        ),
        "families": Listing.of(
            "Total scores of each family's implementable controls",
            (_family(name, rows) for name, rows in by_family.items()),
        ),
        "correlation": Listing.of(
            "Correlation of the dimensions over the implementable controls",
            (
                {"dimension": name, **catalogue.by_dimension(row)}
                for name, row in zip(catalogue.dimensions, correlation, strict=True)
            ),
        ),
        "deciles": Listing.of(
            "Controls in each decile of the ungated score",
            (row for name, rows in by_family.items() for row in _deciles(name, rows)),
        ),
    }


def _dimensions(rows: list[Row]) -> Iterator[Row]:
    for family, counts in (*sorted(grouped(rows, "family").items()), ("total", rows)):
        row: Row = {"family": family}
        for name in DIMENSIONS:
            serving = [count for count in counts if count["dimension"] == name]
            row[name] = sum(count["implementable"] for count in serving)
            row[f"{name}_all"] = sum(count["controls"] for count in serving)
        yield row


def _family(name: str, rows: list[Row]) -> Row:
    by_measure = grouped(rows, "measure")
    totals = [row["value"] for row in by_measure["total"] if row["implementable"]]
    row: Row = {"family": name, "controls": len(totals), "controls_all": len(by_measure["total"])}
    for measure in ("attack", "expert", "stride"):
        scored = [each["implementable"] for each in by_measure[measure] if each["value"] > 0]
        row |= {measure: sum(scored), f"{measure}_all": len(scored)}
    spread = {"min": min(totals), **spread_statistics(totals), "max": max(totals)} if totals else {}
    return row | {key: spread.get(key) for key in ("min", "mean", "mode", "max", "sd", "iqr")}


def _deciles(name: str, rows: list[Row]) -> Iterator[Row]:
    scores = [row for row in rows if row["measure"] == "ungated"]
    counts = Counter((min(int(row["value"] * 10), 9), row["implementable"]) for row in scores)
    for decile in range(10):
        software = counts[decile, True]
        everything = software + counts[decile, False]
        yield {"family": name, "decile": decile, "controls": software, "controls_all": everything}
