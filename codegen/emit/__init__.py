"""From graphs to Cython text."""
