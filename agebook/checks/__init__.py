"""The checks that only a study runs, a file a topic, and the catalogue of every check."""

# The study imports its checks, and they import parts of it. Loading it first fixes the order.
import agebook.study  # noqa: F401
