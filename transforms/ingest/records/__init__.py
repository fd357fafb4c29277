"""From the rows of every file ever loaded to the records that count today."""
