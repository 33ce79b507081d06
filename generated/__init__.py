"""Kernels written by `lie-dg generate`."""
