"""Dask arrays: the kind is in `array`, and the threshold method over its blocks in `client`."""
