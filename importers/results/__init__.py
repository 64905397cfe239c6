"""Readers of results that an instrument or its software worked out."""
