"""Text exports that state their own layout, one module for each maker."""
