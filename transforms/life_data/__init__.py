"""From removal records and flight logs to the observed lives of units."""
