"""General charts, under the name by which the chapters import them."""

from support.plot.theme import lines, scatter

__all__ = ["lines", "scatter"]
