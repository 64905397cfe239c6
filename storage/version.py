"""The version of what a lab stores: its folder, its HDF5 files and its catalogue."""

FORMAT_VERSION = 2
