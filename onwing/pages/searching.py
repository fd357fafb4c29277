"""A search box, as a filter."""

import polars as pl


def holding(words: str, *columns: str) -> pl.Expr:
    """The rows that hold every word, in any case and in any of these columns. No character is a pattern."""
    text = pl.concat_str(columns, separator=" ", ignore_nulls=True).str.to_lowercase()
    return pl.all_horizontal(pl.lit(True), *(text.str.contains(word, literal=True) for word in words.lower().split()))
