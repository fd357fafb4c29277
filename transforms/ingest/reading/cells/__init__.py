"""Text to dates, numbers and codes. What could be read in two ways is settled by its column, or not read."""
