"""Compile, cache, load and drive kernels. Private: use the names in `lie_dg`."""
