"""Finding samples by any of their values."""
