"""Where the shipped folders are: inside the wheel, or at the root of a checkout."""

import os
from pathlib import Path

PACKAGE = Path(__file__).resolve().parent.parent
_ROOT = PACKAGE / "resources" if (PACKAGE / "resources").is_dir() else PACKAGE.parent.parent

SHIPPED_DATA = _ROOT / "data"
DATA = Path(os.environ.get("HEPTAD_DATA") or SHIPPED_DATA)
"""The tables in use, which may be ones that `dataset build --output` wrote elsewhere."""
ONTOLOGY = _ROOT / "ontology"
QUERIES = _ROOT / "queries"
SHAPES = _ROOT / "shapes"
