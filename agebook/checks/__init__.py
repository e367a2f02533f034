"""The checks that only a study runs, a file a topic, and the catalogue of every check."""
