"""Speed and memory, as ratios within one run, and the validation tables."""
