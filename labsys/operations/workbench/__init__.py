"""Looking at one measurement closely, and trying other settings on it. Nothing here changes the lab."""
