"""Keeping what is stored sound: its format, snapshots, backups and hashes."""
