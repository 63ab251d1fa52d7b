"""Four quasi-static capacitance models.

Every argument is a keyword, in SI units. Permittivities are relative and sizes are full, not half. Sizes and
permittivities may be arrays, which broadcast against each other.
"""

from stripwave.capacitance.triplate import triplate_line

__all__ = ["triplate_line"]
