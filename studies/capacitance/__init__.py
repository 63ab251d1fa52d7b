"""The tables and figures of the four capacitance papers, and drawings of their geometries."""
