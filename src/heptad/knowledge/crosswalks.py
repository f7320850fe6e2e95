"""Other parties' checks and CCIs as statements."""

from collections.abc import Mapping

from pyoxigraph import NamedNode

from heptad.knowledge.iris import control_iri
from heptad.rdf.statements import Statements
from heptad.rdf.vocabulary import HEP, RDFS, SKOS, thing
from heptad.sources.facts import PLATFORMS, Facts


def convert_crosswalks(facts: Facts, graphs: Mapping[str, Statements]) -> None:
    """A table may be newer than the catalogue beside it, so it links only to what is active."""
    active = {row["control"] for row in facts["controls"] if row["kind"] != "withdrawn"}

    def controls(cell: str) -> list[NamedNode]:
        return [control_iri(name) for name in cell.split() if name in active]

    for platform in PLATFORMS:
        for row in (row for row in facts[f"checks-{platform}"] if controls(row["controls"])):
            said = {
                SKOS.notation: row["check"],
                RDFS.label: row["name"] or None,
                HEP.runsOn: thing("platform", platform),
                HEP.verifies: controls(row["controls"]),
            }
            graphs[f"checks-{platform}"].about(thing("check", row["check"]), HEP.Check, said)
    for row in facts["ccis"]:
        graphs["ccis"].about(
            thing("cci", row["cci"]), HEP.Cci, {HEP.cites: controls(row["controls"])}
        )
    for row in (row for row in facts["leaves"] if row["control"] in active):
        leaves = {
            HEP.statementLeaves: row["statement"] or None,
            HEP.objectiveLeaves: row["objectives"] or None,
        }
        graphs["catalogue"].about(control_iri(row["control"]), None, leaves)
