"""The front doors: their signatures and documentation."""
