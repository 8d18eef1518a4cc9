"""A cheaper flow for searches: identical turbines, whose wakes do not depend on the wakes they stand in.

With thrust frozen (`flow.frozen.thrust`) there is no sweep and no loop over speeds. A pair's wake is one
number for each direction, and the same for the opposite one: the two make an axis.
For the `iea37` model nothing is lost but the table's error and the wakes' far tails.
"""
