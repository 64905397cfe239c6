"""Finding and measuring a wear track. Lengths in µm, areas in µm²."""
