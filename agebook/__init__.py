"""The tool around `support`: it reads a study, runs the methods, checks them and reports.

`run_study`, its results and the `agebook` command stay compatible from release to release.
"""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from agebook.study import Results, run_study

__all__ = ["Results", "run_study"]


def __getattr__(name: str) -> Any:
    """The study loads on first use, so that commands which run none start quickly."""
    if name not in __all__:
        raise AttributeError(f"module 'agebook' has no attribute '{name}'")
    from agebook import study

    return getattr(study, name)
