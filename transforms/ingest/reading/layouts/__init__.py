"""Folds the layouts that maintenance systems export into one set of columns for each kind."""
