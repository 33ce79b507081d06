"""From a document's keys to a model."""
