"""RDF and SPARQL as such: the store, terms, parsing and query files. It knows no security."""
