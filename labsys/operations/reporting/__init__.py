"""Drafts, issued reports and comparisons."""
