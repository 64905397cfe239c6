"""Working out from the catalogue what each sample still needs, and publishing what is ready."""
