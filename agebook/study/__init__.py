"""From a study file and its data files to checked results. `run_study` is the way in."""

from agebook.study.run import Results, run_study

__all__ = ["Results", "run_study"]
