"""The mappings from controls, as an SSSOM table. It can be added back as an overlay."""

import csv
import io
from collections.abc import Collection

from heptad.files.writing import inert
from heptad.knowledge.iris import control_notation
from heptad.knowledge.snapshot import Knowledge
from heptad.rdf.vocabulary import PREFIXES, short, thing

_USED = ("control", "csf", "hep", "mechanism", "source", "technique", "threat")
_COLUMNS = (
    *("subject_id", "subject_label", "predicate_id", "object_id", "object_label"),
    *("mapping_justification", "mapping_source", "comment"),
)


def sssom_table(knowledge: Knowledge, controls: Collection[str] | None = None) -> bytes:
    """Of some controls, or of all. The comment is the mapping's standing."""
    name = thing("mappings", knowledge.digest[:16]).value
    metadata = [
        "curie_map:",
        *(f"  {prefix}: {PREFIXES[prefix]}" for prefix in _USED),
        "  semapv: https://w3id.org/semapv/vocab/",
        f"mapping_set_id: {name}",
        "mapping_set_title: Heptad's mappings from NIST SP 800-53 controls",
        "license: https://w3id.org/sssom/license/unspecified",
        "comment: Each mapping has the terms of its source. See Heptad's NOTICE.",
    ]
    text = io.StringIO()
    text.writelines(f"#{line}\n" for line in metadata)
    writer = csv.writer(text, delimiter="\t", lineterminator="\n")
    writer.writerow(_COLUMNS)
    for row in knowledge.select("exports/mappings"):
        if controls is None or control_notation(row["subject"]) in controls:
            cells = (
                *(short(row["subject"]), row["subjectLabel"], short(row["property"])),
                *(short(row["object"]), row["objectLabel"], "semapv:UnspecifiedMatching"),
                *(short(row["origin"]), row["standing"]),
            )
            writer.writerow(map(inert, cells))
    return text.getvalue().encode()
