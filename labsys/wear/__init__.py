"""Wear, friction and life: pure functions on arrays and numbers."""
