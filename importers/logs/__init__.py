"""Tribometer logs: one reader, and a small description of each maker's layout."""
