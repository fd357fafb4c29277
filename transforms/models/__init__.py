"""Weibull and power-law estimation, for many parts at once."""
