"""Each module runs one method on a study's checked data, and returns an `Outcome`."""
