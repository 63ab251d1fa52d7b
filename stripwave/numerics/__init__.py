"""Quadrature, interpolation and root finding. Knows no physics."""
