"""Timings against peers. They run only when named."""
