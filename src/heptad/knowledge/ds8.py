"""DS8, the paper's dataset of one row per control, as a table read from the graph."""

import statistics
from collections.abc import Sequence

import numpy as np

from heptad.core.control_ids import catalogue_order
from heptad.core.dimensions import DIMENSIONS
from heptad.files.writing import safe_csv
from heptad.knowledge.extraction import extract_catalogue
from heptad.knowledge.iris import control_iri
from heptad.knowledge.scores import DECIMALS
from heptad.rdf.store import Row, Store, grouped
from heptad.rdf.vocabulary import local_name

METRICS = ("tec", "mtac", "cr", "ac", "atc", "cmr")
SCORES = ("attack", "expert", "stride", "ungated", "total")
THREAT_CODES = ("S", "T", "R", "I", "D", "E", "LM")
_STATISTICS = ("mean", "median", "mode", "sd", "iqr")

COLUMNS = (
    *("control", "title", "baseline", "priority"),
    *("system_level", "software", "implementable"),
    *DIMENSIONS,
    "justification",
    *(f"stride_{code.lower()}" for code in THREAT_CODES),
    *(f"expert_{name}" for name in _STATISTICS),
    "feature",
    *(f"attack_{name}" for name in METRICS),
    *(f"score_{name}" for name in SCORES),
    *("family", "effort", "needs", "summary"),
)
"""The groups of the paper's Table 1 in its order, and then what Heptad adds."""


def ds8_rows(store: Store) -> list[Row]:
    """One row for each active base control, in the catalogue's order."""
    catalogue = extract_catalogue(store)
    flags, labels, scores, outcomes, items = (
        grouped(store.select(f"scoring/{name}"), "control")
        for name in ("controls", "labels", "scores", "outcomes", "stride")
    )
    partial = {local_name(r["measure"]) for rows in scores.values() for r in rows if r["partial"]}
    further = sorted(partial - set(SCORES))
    rows = []
    for at, control in enumerate(catalogue.controls):
        iri = control_iri(control.id).value
        values = {local_name(row["measure"]): row["value"] for row in scores[iri]}
        facts = flags[iri][0] | labels[iri][0]
        rows.append(
            {
                "control": control.id,
                "title": control.title,
                "baseline": catalogue.baseline(at),
                "priority": facts["priority"],
                "system_level": bool(facts["systemLevel"]),
                "software": bool(facts["softwareLabel"]),
                "implementable": facts["implementable"],
                **catalogue.by_dimension(catalogue.shares[at]),
                "justification": facts["justification"],
                **{f"stride_{c.lower()}": _countering(items[iri], c) for c in THREAT_CODES},
                **{n: values.get(n, v) for n, v in _survey_statistics(outcomes[iri]).items()},
                "feature": facts["feature"],
                **{f"attack_{name}": values[name] for name in METRICS},
                **{f"score_{name}": values[name] for name in SCORES},
                "family": facts["family"],
                "effort": float(catalogue.efforts[at]),
                "needs": " ".join(control.needs),
                "summary": control.summary,
                **{f"score_{name}": values.get(name) for name in further},
            }
        )
    return rows


def ds8_csv(rows: Sequence[Row]) -> bytes:
    """The table as CSV."""
    return safe_csv(
        list(rows[0]), ({name: _cell(value) for name, value in row.items()} for row in rows)
    )


def spread_statistics(values: Sequence[float]) -> dict[str, float]:
    """Mean, median, mode (the least, if several), population deviation and interquartile range."""
    low, median, high = np.percentile(values, [25, 50, 75])
    found = (np.mean(values), median, min(statistics.multimode(values)), np.std(values), high - low)
    return {name: round(float(v), DECIMALS) for name, v in zip(_STATISTICS, found, strict=True)}


def _countering(rows: Sequence[Row], code: str) -> str:
    items = {row["itemId"] for row in rows if row["threatId"] == code}
    return " ".join(sorted(items, key=catalogue_order))


def _survey_statistics(links: Sequence[Row]) -> Row:
    """Of the scores of the categories that the control links to, one for each link."""
    found = spread_statistics([link["value"] for link in links]) if links else {}
    return {f"expert_{name}": found.get(name) for name in _STATISTICS}


def _cell(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return np.format_float_positional(value, trim="-") if isinstance(value, float) else value
