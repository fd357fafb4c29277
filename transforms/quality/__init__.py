"""Judges each new batch as a whole, with Great Expectations."""
