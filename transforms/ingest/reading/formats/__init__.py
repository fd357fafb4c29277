"""Bytes of any format to sheets: numbered rows of text."""
