"""Derivatives of graphs, by the chain rule with SymPy's rule for each operation."""
