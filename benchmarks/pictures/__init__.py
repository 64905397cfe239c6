"""The manual's pictures, taken while following the tutorial: `python -m benchmarks.pictures`."""
