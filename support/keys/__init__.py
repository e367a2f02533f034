"""Turn measured lengths into ages: the categorical key, and the inverted growth curve."""
