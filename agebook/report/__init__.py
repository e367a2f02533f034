"""Figures, tables and prose for the notebooks, and the build of the HTML."""
