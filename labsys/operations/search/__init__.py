"""Searching the lab's history."""
