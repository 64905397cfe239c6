"""The tools by which `drift` sets scan lines at their true heights."""
