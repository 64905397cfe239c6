"""Bytes in, typed measurements out."""
