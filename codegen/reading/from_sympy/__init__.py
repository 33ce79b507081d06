"""From SymPy's objects to trees and keys."""
