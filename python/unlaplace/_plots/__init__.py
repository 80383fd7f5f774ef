"""Pictures of results. Only `draw` imports matplotlib."""
