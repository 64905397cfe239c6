"""From the share to a finished draft: the watcher takes files in, and the daemon works out what follows."""
