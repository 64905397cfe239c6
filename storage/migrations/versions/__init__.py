"""A released revision is never edited."""
