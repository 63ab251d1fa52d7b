"""Quasi-static fields of thick strips, and the line parameters that follow from them."""
