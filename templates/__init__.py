"""Jinja templates of a kernel. Private."""
