"""A synthetic airline whose true failure parameters are known."""
