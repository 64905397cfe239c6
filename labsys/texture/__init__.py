"""Surface texture: pure functions on arrays, with lengths in µm."""
