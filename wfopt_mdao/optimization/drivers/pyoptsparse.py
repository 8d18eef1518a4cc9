"""SNOPT and IPOPT through pyOptSparse."""

import signal
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np

from wfopt_mdao.openmdao_private import OpenSparseDriver
from wfopt_mdao.optimization.drivers.base import STOPPED, declare_common_options
from wfopt_mdao.optimization.drivers.ipopt import CONVERGED, ipopt_settings


class SparseDriver(OpenSparseDriver):
    """`om.pyOptSparseDriver` with the options of the other drivers. It prints nothing and leaves no files.

    Set the option `output_dir` to keep the optimizer's own log.
    """

    opt_settings: dict[str, Any]

    def __init__(self, **options: Any) -> None:
        super().__init__(**{"optimizer": "IPOPT", "print_results": False, **options})
        self.message = ""

    def declare_options(self) -> None:
        declare_common_options(self.options)

    def run(self) -> bool:
        """Optimize. As OpenMDAO asks, True means failure."""
        self._refuse_flipped_limits()
        snopt = self.options["optimizer"] == "SNOPT"
        given, folder = self.opt_settings, self.options["output_dir"]
        if snopt:
            defaults = {
                "Major iterations limit": self.options["maxiter"],
                "Major optimality tolerance": float(self.options["tol"]),
            }
        else:
            defaults = ipopt_settings(self.options)
        on_interrupt = signal.getsignal(signal.SIGINT)
        with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
            self.opt_settings = {**defaults, **given}
            self.options["output_dir"] = folder if isinstance(folder, str) else scratch
            try:
                super().run()
            except KeyError:  # after Ctrl-C, OpenMDAO hands pyOptSparse no derivatives
                if not self.was_interrupted:
                    raise
            finally:
                self.opt_settings, self.options["output_dir"] = given, folder
                if signal.getsignal(signal.SIGINT) is not on_interrupt:  # OpenMDAO's stays after an error
                    signal.signal(signal.SIGINT, on_interrupt)
        if self.was_interrupted:
            raise KeyboardInterrupt
        inform = self.pyopt_solution.optInform
        # OpenMDAO also takes SNOPT's 2, "feasible point found", and IPOPT's 1 for success.
        self.fail = inform["value"] != (1 if snopt else CONVERGED)
        self.message = STOPPED if self.stopped and self.fail else inform["text"]
        return self.fail

    def _refuse_flipped_limits(self) -> None:
        """OpenMDAO scales the limits without swapping them, so the optimizer would keep to the wrong side."""
        for name, meta in (*self.variables.items(), *self.constraints.items()):
            limited = any(meta[side] is not None for side in ("lower", "upper"))
            if limited and meta["total_scaler"] is not None and np.any(meta["total_scaler"] < 0):
                raise ValueError(f"{self.msginfo}: {name!r} has limits, so its scale must be positive")

    def at_iterate(self) -> None:
        self.stopped |= bool(self.options["monitor"] and self.options["monitor"]())
