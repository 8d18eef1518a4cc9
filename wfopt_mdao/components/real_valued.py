"""What a component does when OpenMDAO asks it for a complex step."""

from typing import Any

from wfopt_mdao.plant.validation import InputError


class RealValued:
    """A mix-in for a component whose code takes only real numbers.

    NumPy drops an imaginary part with no more than a warning, and a complex step then finds a slope of zero.
    So `check_partials` is told to use central differences, and any other complex step is refused.
    """

    set_check_partial_options: Any
    under_complex_step: bool

    def setup_partials(self) -> None:
        self.set_check_partial_options("*", method="fd", form="central")

    # OpenMDAO runs explicit and implicit components alike through these two, and has no public hook there.
    def _solve_nonlinear(self) -> None:
        self._refuse_complex_step()
        super()._solve_nonlinear()  # type: ignore[misc]

    def _apply_nonlinear(self) -> None:
        self._refuse_complex_step()
        super()._apply_nonlinear()  # type: ignore[misc]

    def _refuse_complex_step(self) -> None:
        if self.under_complex_step:
            raise InputError(f"{type(self).__name__} takes no complex step; use method='fd', form='central'")
