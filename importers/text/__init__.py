"""What all text formats share: decoding, numbers, and finding and parsing tables."""
