"""Import paths of earlier releases, which forward to their new homes on first use.

This table is the only place where `support` names `agebook`.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Any

#: A package takes its modules with it, unless they have a row of their own.
MOVED = {
    "support.cli": "agebook.cli",
    "support.export": "agebook.export",
    "support.files": "agebook.files",
    "support.mortality.checks": "agebook.checks.mortality",
    "support.keys.quota": "agebook.study.quota",
    "support.published": "agebook.published",
    "support.report": "agebook.report",
    "support.reproduce": "agebook.reproduce",
    "support.simulate": "agebook.simulate",
    "support.study": "agebook.study",
}


def new_name(name: str) -> str | None:
    """Where a module is now, or None if it has not moved."""
    for old in sorted(MOVED, key=len, reverse=True):
        if name == old or name.startswith(f"{old}."):
            return MOVED[old] + name.removeprefix(old)
    return None


class _Forwarder:
    """An import hook. The old name and the new one give the very same module."""

    def find_spec(self, name: str, *_: Any) -> ModuleSpec | None:
        target = new_name(name)
        spec = find_spec(target) if target else None
        if spec is None:
            return None
        loader: Any = self
        return ModuleSpec(name, loader, origin=spec.origin)

    def create_module(self, _: ModuleSpec) -> None:
        """Python's own empty module will do, since `exec_module` replaces it."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(str(new_name(module.__name__)))

    def get_code(self, name: str) -> CodeType:
        """What `python -m` runs."""
        spec: Any = find_spec(str(new_name(name)))
        return spec.loader.get_code(spec.name)


sys.meta_path.insert(0, _Forwarder())
