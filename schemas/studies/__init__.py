"""The keys of a study file, and the rows that a solved study gives."""
