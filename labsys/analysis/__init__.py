"""Recipes: a measurement or a sample in, a result out. No database and no files."""
