"""Users' arguments and files, checked against the knowledge."""
