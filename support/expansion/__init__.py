"""From the measured fish to the whole landings: a weight for each fish."""
