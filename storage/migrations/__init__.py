"""Alembic migrations: one revision per format version."""
