"""From the fact tables and overlays to the graph, and from the graph to the inputs of a plan."""
