"""When the rows of a series hold."""

from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

Instants = NDArray[np.datetime64]
_DAY = np.timedelta64(1, "D")
_MOST_FILLED = 3  # times its own rows, to which a series is filled with gaps
DAYS_IN_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])


@dataclass(frozen=True, eq=False)
class Times:
    """To the second. Each row holds from its time for one `step`."""

    clock: Instants  # as the user's clock shows them
    offsets: NDArray[np.timedelta64] | None = None  # by which that is ahead of UTC, where it is known
    # The `instants` of dropped rows.
    gaps: Instants = field(default_factory=lambda: np.empty(0, "datetime64[s]"))

    def __len__(self) -> int:
        return self.clock.size

    @property
    def instants(self) -> Instants:
        """In UTC, or else by the clock."""
        return self.clock if self.offsets is None else self.clock - self.offsets

    @property
    def step(self) -> np.timedelta64:
        """The most usual one."""
        steps, counts = np.unique(
            np.diff(np.unique(np.concatenate([self.instants, self.gaps]))), return_counts=True
        )
        return steps[counts.argmax()] if steps.size else np.timedelta64(1, "h")

    def only(self, rows: np.ndarray) -> "Times":
        return Times(self.clock[rows], None if self.offsets is None else self.offsets[rows], self.gaps)

    def without(self, dropped: NDArray[np.bool_]) -> "Times":
        return replace(self.only(~dropped), gaps=np.concatenate([self.gaps, self.instants[dropped]]))

    def missing(self) -> Instants:
        """The instants without a row: those dropped, and those that an even series skips."""
        every, step = np.concatenate([self.instants, self.gaps]), self.step
        if not np.any((every - every.min()) % step) and np.ptp(every) // step < _MOST_FILLED * every.size:
            every = np.arange(every.min(), every.max() + step, step)
        return np.setdiff1d(every, self.instants)

    def years(self) -> tuple[list[int], np.ndarray, np.ndarray]:
        """The calendar years, each row's place among them, and the share of each year that its rows cover."""
        starts, index, counts = np.unique(
            self.clock.astype("datetime64[Y]"), return_inverse=True, return_counts=True
        )
        days = (starts + 1).astype("datetime64[D]") - starts.astype("datetime64[D]")
        return (
            (starts.astype(int) + 1970).tolist(),
            index,
            np.minimum(counts * (self.step / _DAY) / (days / _DAY), 1.0),
        )
