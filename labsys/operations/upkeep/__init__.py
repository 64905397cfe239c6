"""Keeping a lab sound: backups, verification and reanalysis."""
