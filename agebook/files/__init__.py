"""Bytes to typed cells, and safe writing. Nothing here knows what the data are about."""
