"""Integrators that keep energy exactly on Lie groups and manifolds."""
