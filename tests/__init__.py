"""Heptad's tests."""
