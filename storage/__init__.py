"""Originals, HDF5 files and the catalogue. Import the module you need: the result types load without SQL."""
