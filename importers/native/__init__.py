"""Instruments' own binary formats, through one adapter over SurfaceTopography, which is the extra `native`."""
