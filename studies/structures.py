"""The lines that several studies share."""

import stripwave as sw

SPEED_OF_LIGHT = 299_792_458.0

# Jackson, Mesa, Freire, Nyquist and Di Nallo, Radio Science (2000), doi 10.1029/1999RS900076.
PAPER = sw.Line([sw.Layer(1e-3, permittivity=10), sw.Layer(0.5e-3)], [sw.Strip(7e-3, on_layer=1)])


def covered_microstrip(air: float) -> sw.Line:
    """A 1 mm strip on 1 mm of permittivity 2.2, with `air` metres between it and the cover."""
    return sw.Line([sw.Layer(1e-3, permittivity=2.2), sw.Layer(air)], [sw.Strip(1e-3, on_layer=1)])


def wavelength(frequency: float) -> float:
    """The free-space wavelength in metres."""
    return SPEED_OF_LIGHT / frequency
