"""How large an input may be. Each limit is well above real use and keeps memory under 1 GB."""

MEGABYTE = 1_000_000

FILE_BYTES = 64 * MEGABYTE
"""Of a file, and of what a compressed file or a workbook unpacks to."""

YAML_BYTES = 16 * MEGABYTE
NESTING = 100
VALUES = 3_000_000
"""Of a document, counting what YAML aliases expand to, or the cells of a table."""

ROWS = 200_000
STATEMENTS = 500_000

REQUEST_BYTES = 32 * MEGABYTE
