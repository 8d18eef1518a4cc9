"""Keep each pair's slow results from the pass downwind, so that its derivative need not repeat them."""

from wfopt_mdao.formula.expression import Expression, substitute, walk
from wfopt_mdao.formula.records import Assignments, if_usual, slot
from wfopt_mdao.formula.series import SERIES

_SLOW = {"reciprocal", "sqrt", *SERIES}  # each takes longer than a store and a load


def tape(values: Assignments, derivatives: Assignments) -> tuple[Assignments, Assignments, tuple[str, ...]]:
    """Both sets of assignments, the first now writing `pair` slots for the second; and the slots' names."""
    slow = [found for found in walk(values.values(), slopes=False) if found.operation in _SLOW]
    # What only a rare branch needs is left out: the usual one would have to compute it for the tape alone.
    usual = if_usual([*slow, *values.values()])[1]
    usual_slow, computed = usual[: len(slow)], set(walk(usual[len(slow) :], slopes=False))
    places = {
        found: slot("pair", f"kept {k}")
        for k, (found, shortened) in enumerate(zip(slow, usual_slow, strict=True))
        if shortened in computed
    }
    reading = dict(zip(derivatives, substitute(derivatives.values(), places), strict=True))
    read: set[Expression] = set(walk(reading.values()))
    writing = {place: found for found, place in places.items() if place in read}
    return values | writing, reading, tuple(place.tag[1] for place in writing)
