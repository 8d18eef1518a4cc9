"""What windIO cannot say is kept under a key of our own, at places where its schema allows one."""

import hashlib
import json
from typing import Any

KEY = "wfopt_mdao"
FORMAT_VERSION = 1
TURBINE_SETTINGS = ("interpolation", "outside_table", "air_density", "yaw_power_exponent")


def seal(standard: Any) -> str:
    """A digest of the standard keys that an exact copy stands for. It shows whether they were edited."""
    return hashlib.sha256(json.dumps(standard, sort_keys=True, default=str).encode()).hexdigest()[:16]
