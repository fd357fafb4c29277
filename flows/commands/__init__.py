"""The work behind each command that is not a run."""
