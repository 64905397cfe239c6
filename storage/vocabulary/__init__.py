"""The words that results use, each defined once: quantities, findings, roles and origins."""
