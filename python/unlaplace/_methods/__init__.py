"""The numerical methods behind `invert` and `distribution`, on rows that are already checked."""
