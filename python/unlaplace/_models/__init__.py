"""What Python knows of the kernels. The linear ones are in the core."""
