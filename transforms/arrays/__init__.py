"""Array types and lookups that every stage uses."""
