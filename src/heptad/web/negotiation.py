"""Choosing a media type from an Accept header."""

from collections.abc import Sequence

RESULT_TYPES = {
    "application/sparql-results+json": "json",
    "application/sparql-results+xml": "xml",
    "text/csv": "csv",
    "text/tab-separated-values": "tsv",
    "application/json": "json",
    "application/xml": "xml",
}
GRAPH_TYPES = {
    "text/turtle": "turtle",
    "application/n-triples": "ntriples",
    "application/ld+json": "jsonld",
    "application/rdf+xml": "rdfxml",
}


def negotiate(accept: str, offered: Sequence[str]) -> str | None:
    """The offer with the highest quality, the most specific range deciding; None if all have 0.

    >>> negotiate("text/*;q=0.5, text/csv;q=0, */*;q=0.1", ["text/csv", "a/b", "text/plain"])
    'text/plain'
    """
    qualities: dict[str, float] = {}
    for entry in (accept.strip() or "*/*").lower().split(","):
        media_range, *parameters = (part.strip() for part in entry.split(";"))
        given = next((part[2:] for part in parameters if part.startswith("q=")), "1")
        qualities[media_range] = float(given) if given.replace(".", "", 1).isdecimal() else 0

    def preference(offer: str) -> tuple[float, int]:
        ranges = (offer, f"{offer.partition('/')[0]}/*", "*/*")
        found = ((qualities[each], -at) for at, each in enumerate(ranges) if each in qualities)
        return next(found, (0, 0))

    best = max(offered, key=preference)
    return best if preference(best)[0] > 0 else None
