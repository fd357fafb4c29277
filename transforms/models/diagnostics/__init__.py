"""Tests of whether a fitted model describes its data, and warnings where it does not."""
