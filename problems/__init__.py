"""The shipped problem files."""
