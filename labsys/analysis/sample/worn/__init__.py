"""From scans, typed values and depth channels to the wear of both bodies at each checkpoint."""
