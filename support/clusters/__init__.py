"""What cluster sampling by trip costs in precision (Chih 2012)."""

from support.clusters.effects import (
    FEW_TRIPS,
    design_effect,
    dispersion_index,
    effective_size,
    paper_design_effect,
)

__all__ = [
    "FEW_TRIPS",
    "design_effect",
    "dispersion_index",
    "effective_size",
    "paper_design_effect",
]
