"""What is really in place: lists, sheets, OSCAL and scans, each read into findings."""
