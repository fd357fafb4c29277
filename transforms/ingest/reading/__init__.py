"""From the bytes of a file to typed rows, with every other row accounted for."""
