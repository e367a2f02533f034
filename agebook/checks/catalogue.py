"""Every check that can set a verdict, whether a method or a study runs it."""

import pkgutil
from functools import cache
from importlib import import_module

import agebook.checks
import agebook.study.run  # which brings in the checks of the methods and of files
from support.checks import Check


@cache
def catalogue() -> tuple[type[Check], ...]:
    """The checks, by module, in the order in which they are written."""
    for module in pkgutil.iter_modules(agebook.checks.__path__, "agebook.checks."):
        import_module(module.name)
    ours = [c for c in Check.__subclasses__() if c.__module__.startswith(("support.", "agebook."))]
    return tuple(sorted(ours, key=lambda check: check.__module__))
