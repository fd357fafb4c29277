"""A search box whose words are in the page's address.

Its key is its name in the address. No two pages share one, since Streamlit drops that from the address on the way
from one to the other.
"""

import streamlit as st


def search(key: str, hint: str) -> str:
    """Draw a search box, and return the words in it."""
    return st.text_input("Search", key=key, placeholder=hint, type="search", live=True, bind="query-params")
