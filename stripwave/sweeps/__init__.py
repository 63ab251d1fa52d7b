"""A calculation over a grid of a case's fields, on every core or on a cluster."""
