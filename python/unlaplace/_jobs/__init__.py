"""Each front door with its options checked, as something that solves a block of rows."""
