"""Reading and writing files: one reader each for bytes, text, documents and tables."""
