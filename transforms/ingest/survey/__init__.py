"""Works out what a file is and what is unclear in it, for `onwing import` and `onwing check`."""
