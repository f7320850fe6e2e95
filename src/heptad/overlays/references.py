"""What a short name in a sheet or a mapping table refers to."""

from pyoxigraph import NamedNode

from heptad.files.headers import header_key
from heptad.knowledge.snapshot import Knowledge
from heptad.rdf.vocabulary import HEP, RDF, RDFS, SKOS, thing


def threat_iri(text: str, knowledge: Knowledge) -> NamedNode:
    """A STRIDE-LM threat by its letter or its name. An unknown one is left for SHACL to report."""
    store = knowledge.store
    for threat in store.subjects(RDF.type, HEP.Threat):
        names = store.objects(threat, SKOS.notation) + store.objects(threat, RDFS.label)
        if header_key(text) in (header_key(name.value) for name in names):
            return threat
    return thing("threat", text)
