"""The routines of step-size control, switches and events."""
