"""The papers' experiments, as functions that return rows of numbers."""
