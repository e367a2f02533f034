"""From a study file and its data files to checked results. `run_study` is the way in."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from agebook.study.run import Results, run_study

__all__ = ["Results", "run_study"]


def __getattr__(name: str) -> Any:
    """The run loads on first use: it imports the checks, which import parts of this package."""
    if name not in __all__:
        raise AttributeError(f"module 'agebook.study' has no attribute '{name}'")
    return getattr(import_module("agebook.study.run"), name)
