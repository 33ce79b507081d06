"""The intermediate form: a graph of assignments with loops, and its derivatives."""
