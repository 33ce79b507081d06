"""From a problem to Cython source. Private: use the names in `lie_dg`."""
