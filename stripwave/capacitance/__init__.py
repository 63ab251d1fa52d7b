"""Four quasi-static capacitance models.

Every argument is a keyword, in SI units. Permittivities are relative and sizes are full, not half. Sizes and
permittivities may be arrays, which broadcast against each other.
"""

from stripwave.capacitance.anode import wedge_strip_anode
from stripwave.capacitance.detector import strip_detector
from stripwave.capacitance.patch import curved_patch, rod_permittivity
from stripwave.capacitance.triplate import triplate_line

__all__ = ["curved_patch", "rod_permittivity", "strip_detector", "triplate_line", "wedge_strip_anode"]
