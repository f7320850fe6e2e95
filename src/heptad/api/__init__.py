"""The functions behind the names that `heptad/__init__.py` makes public."""
