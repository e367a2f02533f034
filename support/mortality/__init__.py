"""Total mortality Z from the falling limb of a catch curve."""

from support.mortality.catch import METHODS
from support.mortality.curves import CatchCurve, catch_curve, catch_curves

__all__ = ["METHODS", "CatchCurve", "catch_curve", "catch_curves"]
