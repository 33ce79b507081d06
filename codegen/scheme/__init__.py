"""From a model and a method to the formulas of one step."""
