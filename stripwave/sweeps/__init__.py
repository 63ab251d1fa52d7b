"""One calculation over a grid of cases, on every core or on a cluster."""
