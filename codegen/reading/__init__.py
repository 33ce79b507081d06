"""From a problem file or Python keys to a `Model` and its values. Only SymPy input imports SymPy."""
