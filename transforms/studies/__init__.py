"""Studies of whole systems: their files, the rates that they take from the fits, and their solutions."""
