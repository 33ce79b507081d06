"""From a model to its equations of motion: mechanics, constraints and the ambient form."""
