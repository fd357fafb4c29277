"""What the data means: columns, codes, settings and contracts."""
