"""Worker processes, here or on a Dask cluster. Nothing in this package knows the game."""
