"""Running-in and steady friction from a tribometer's rows."""
