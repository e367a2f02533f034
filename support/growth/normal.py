"""The part of a normal distribution that lies between two size limits."""

from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr

from support.columns import Array

LOG_ROOT_2PI = 0.5 * np.log(2 * np.pi)
FAR = 12.0  # a limit this many SDs away removes nothing that a float can hold


class Selection(NamedTuple):
    """The chance P that a fish of each age could enter the sample, and what P's derivatives need.

    With the limits a and b in SDs from the mean, and the normal density phi, the edge terms are
    d_j = (a^j phi(a) - b^j phi(b)) / P for j = 0 to 3. Sampled fish average mean + sd * d_0.
    """

    log_chance: Array
    edge_terms: list[Array]


def log_limit(limit: Array) -> Array:
    """The log of each size limit. A minimum of -inf stays so."""
    return np.log(limit, out=np.full(np.shape(limit), -np.inf), where=limit > 0)


def log_between(a: Array, b: Array) -> Array:
    """ln P(a < Z < b) for a standard normal Z, accurate far into either tail."""
    flip = a > -b  # mirror the interval into the lower tail, where no digits are lost
    near, far = log_ndtr(np.where(flip, -a, b)), log_ndtr(np.where(flip, -b, a))
    return near + np.log1p(-np.exp(far - near))


def truncation(mean: Array, sd: Array | float, lower: Array, upper: Array) -> Selection:
    """The chance of being of legal size: the denominator of Diaz's equation 2."""
    a = (lower - mean) / sd
    if upper.min(initial=np.inf) == np.inf:  # minimum sizes only, as in the paper
        a = np.maximum(a, -FAR)
        # The two are equal. The first is faster, and the second holds far into the tail.
        log_chance = np.log(ndtr(-a)) if a.max(initial=0) < FAR else log_ndtr(-a)
        return Selection(log_chance, _edge_terms(a, log_chance))
    b = (upper - mean) / sd
    # An absent limit is brought in to a finite distance, or its edge terms would be inf * 0.
    a, b = np.maximum(a, np.minimum(b, 0) - FAR), np.minimum(b, np.maximum(a, 0) + FAR)
    log_chance = log_between(a, b)
    at_lower, at_upper = _edge_terms(a, log_chance), _edge_terms(b, log_chance)
    return Selection(log_chance, [low - up for low, up in zip(at_lower, at_upper, strict=True)])


def _edge_terms(z: Array, log_chance: Array) -> list[Array]:
    """z^j phi(z) / P, for j = 0 to 3."""
    terms = [np.exp(-0.5 * z * z - LOG_ROOT_2PI - log_chance)]
    for _ in range(3):
        terms.append(terms[-1] * z)
    return terms
