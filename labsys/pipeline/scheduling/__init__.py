"""Deciding which job runs when, and keeping the jobs' state in the catalogue."""
