"""Takes signals of any shape through a job, in memory or on Dask."""
