"""The engine for delays in a Dask array. Start reading at `client`."""
