"""The server: a SPARQL endpoint, a JSON API over the public Python API, and the page."""
