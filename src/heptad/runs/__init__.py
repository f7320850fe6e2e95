"""A run as a PROV-O graph, written and read back, and the workspace that keeps it."""
