"""Delays in a Dask array, which are never gathered."""
