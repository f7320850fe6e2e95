"""How large an input may be. Each limit is well above real use and keeps memory under 1 GB."""

MEGABYTE = 1_000_000

FILE_BYTES = 64 * MEGABYTE
"""Of a file, and of what a compressed file or a workbook unpacks to."""

SCAN_BYTES = 2_000 * MEGABYTE
"""Of a scan that is read as a stream. One of its findings may take RECORD_BYTES."""
RECORD_BYTES = 8 * MEGABYTE

YAML_BYTES = 16 * MEGABYTE
NESTING = 100
VALUES = 2_000_000
"""Of a document, counting what YAML aliases expand to, or the cells of a table."""

YAML_VALUES = 1_000_000
"""As written. Each takes several times the memory of a value in JSON."""

ROWS = 200_000
COLUMNS = 16_384
WORKBOOK_ELEMENTS = 2_000_000
STYLE_ELEMENTS = 300_000
"""Of a workbook's XML outside its cells and strings, which is all held in memory."""

STATEMENTS = 500_000
EXPANDED_BYTES = 128 * MEGABYTE
"""Of an RDF file's statements, with their prefixes written out."""

REQUEST_BYTES = 32 * MEGABYTE
