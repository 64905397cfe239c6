"""Stored results in; figures, HTML, PDF and spreadsheets out. No science is computed here."""
