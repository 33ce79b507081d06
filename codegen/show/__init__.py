"""The derived formulas as SymPy objects, as text and as LaTeX."""
