"""What Python knows of the kernels: their names, units and arguments."""
