"""Taking files in: listing the shares, waiting for files to settle, and archiving them."""
