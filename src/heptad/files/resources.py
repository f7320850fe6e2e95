"""Where the shipped folders are: inside the wheel, or at the root of a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent.parent
_ROOT = _PACKAGE / "resources" if (_PACKAGE / "resources").is_dir() else _PACKAGE.parent.parent

DATA = _ROOT / "data"
ONTOLOGY = _ROOT / "ontology"
QUERIES = _ROOT / "queries"
SHAPES = _ROOT / "shapes"
