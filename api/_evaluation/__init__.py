"""A problem's formulas in NumPy: the table of operations, an interpreter, and parameters and starts."""
