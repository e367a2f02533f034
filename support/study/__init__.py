"""From a study file and its data files to checked frames, results and exported tables."""
