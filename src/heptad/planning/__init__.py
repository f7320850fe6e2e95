"""From a catalogue and a request to a plan: joins the game to selection. No RDF."""
