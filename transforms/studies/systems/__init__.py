"""Check intervals of a redundant system (Petrov)."""
