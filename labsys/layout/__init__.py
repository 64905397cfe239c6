"""All that reads meaning from a path on the share."""
