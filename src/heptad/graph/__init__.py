"""The RDF graph: building it, querying it, validating it and recording runs in it."""
