"""Options that survive a copy."""

from typing import Any


class KeptOptions:
    """A mix-in that keeps unrecordable options, which OpenMDAO drops from copies and pickles."""

    options: Any

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"options": (type(self.options), vars(self.options))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        kind, options = state["options"]
        vars(self).update(state, options=kind.__new__(kind))
        vars(self.options).update(options)
