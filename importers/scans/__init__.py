"""Readers of surfaces and profiles."""
