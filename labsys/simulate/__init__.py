"""Simulated surfaces, tracks and logs with known answers, for the demo, the tests and validation."""
