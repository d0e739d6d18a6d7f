"""Where simulations run: dask workers, batch jobs, and the claim on an output folder."""
