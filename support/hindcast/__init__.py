"""Hindcast recreational catch from the human census (Scott 2004)."""
