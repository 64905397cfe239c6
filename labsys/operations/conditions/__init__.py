"""Giving samples their conditions without writing a sheet: new tests, copies, typed wear and test plans."""
