"""Builds, checks and drives a kernel. It imports neither SymPy nor the generator."""
