"""What every long function shares: threads, progress, Ctrl-C, seeds and Dask."""
