"""From the bytes of files to the records that count."""
