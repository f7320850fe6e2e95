"""Scanners' output. Each reader turns one format into results, and keeps no host or account."""
