"""windIO's names for our wake physics."""

from typing import NamedTuple


class Model(NamedTuple):
    """A wake model, and which of our parameters windIO's stand for. It grows by k = constant + factor TI."""

    name: str
    constant: str | None
    factor: str | None
    ceps: str | None


MODELS = {
    "jensen": Model("Jensen", "k", None, None),
    "bastankhah2014": Model("Bastankhah2014", "k", None, "ceps"),
    "niayifar": Model("Bastankhah2014", "kb", "ka", "ceps"),
    "bastankhah2016": Model("Bastankhah2016", "kb", "ka", None),  # FLORIS's letters are the other way round
    "supergaussian": Model("SuperGaussian", "b_s", "a_s", "c_s"),
    "turbopark": Model("TurbOPark", None, None, "ceps"),
}
JENSEN_BY_TURBULENCE = (0.004, 0.4705)  # the constant and the factor of `k: turbulence`
SUMS = {"linear": "Linear", "rss": "Squared", "max": "Max", "product": "Product"}
# Each model's name, and its parameters in the order of the list of coefficients.
TURBULENCE = {
    "frandsen": ("STF2017", ("c1", "c2")),
    "crespo-hernandez": (
        "CrespoHernandez",
        ("constant", "induction_exponent", "ambient_exponent", "distance_exponent"),
    ),
}
