"""Running: each run in a worker process, on this machine or on a Dask cluster."""
