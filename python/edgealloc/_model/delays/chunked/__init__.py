"""The threshold method over a Dask array."""
