"""A search box, as a filter."""

from collections.abc import Mapping, Sequence

import polars as pl


def in_words(asked: Mapping[str, str | Sequence[str]]) -> str | None:
    """Return the sentence that states a search and its filters, or None if there are none."""
    terms = [f"{name} {each if isinstance(each, str) else ' or '.join(each)}" for name, each in asked.items() if each]
    return f"Only rows with {'; '.join(terms)}." if terms else None


def holding(words: str, *columns: str) -> pl.Expr:
    """Return a filter for rows that hold every word, in any case and any of these columns. No word is a pattern."""
    text = pl.concat_str(columns, separator=" ", ignore_nulls=True).str.to_lowercase()
    return pl.all_horizontal(pl.lit(True), *(text.str.contains(word, literal=True) for word in words.lower().split()))
