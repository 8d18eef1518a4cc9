"""The paths at which earlier releases had modules that have since moved."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    **{f"optimization.{name}": f"geometry.placing.{name}" for name in ("rules", "spots", "starts")},
    **{f"optimization.{name}": f"optimization.runtime.{name}" for name in ("checkpoint", "inspection")},
    **{f"optimization.{name}": f"optimization.methods.{name}" for name in ("evolution", "topology", "yaw")},
    "optimization.progress": "optimization.runtime.clock",
    "optimization.stages": "optimization.local",
    "flow.formula": "formula",
}


def _moved_to(name: str) -> str | None:
    package, *parts = name.split(".", 3)
    new = _MOVED.get(".".join(parts[:2])) if package == __package__ else None
    return new and ".".join([package, new, *parts[2:]])


class _Finder:
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if _moved_to(name) else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        """Both names then give the one module."""
        sys.modules[module.__name__] = import_module(str(_moved_to(module.__name__)))


def install() -> None:
    sys.meta_path.insert(0, _Finder())
