"""Runs in memory, in files and in pictures."""
