"""Controls whose value is in the page's address, so that a link, a reload and the way back all show the same figures.

Streamlit's own binding would put labels there, and drop without a word a value that is not on offer.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import streamlit as st

from onwing.dashboard.drawing import draw
from onwing.pages.blocks import Note, Tone
from schemas.wording import printable

_T = TypeVar("_T")


def _to_the_address(key: str, *resets: str) -> None:
    st.query_params[key] = st.session_state[f"chosen {key}"]
    for other in resets:
        st.query_params.pop(other, None)


def one_of(name: str, key: str, choices: Mapping[str, _T], shown: Callable[[_T], str], *resets: str) -> _T:
    """Draw a menu and return its choice, by default the first. A new choice drops `resets` from the address."""
    usual = next(iter(choices))
    if (asked := st.query_params.get(key, usual)) not in choices:
        missing = f"The link's {name.lower()}, '{asked}', is not in this run."
        draw([Note(f"{missing} Shown: {shown(choices[usual])}.", Tone.WARNING)])
        asked = usual
    if len(choices) > 1:
        st.session_state[f"chosen {key}"] = asked
        labels = {code: printable(shown(each)) for code, each in choices.items()}
        st.selectbox(
            name,
            labels,
            format_func=labels.__getitem__,
            key=f"chosen {key}",
            on_change=_to_the_address,
            args=(key, *resets),
            width=300,
        )
    return choices[asked]


def some_of(name: str, key: str, choices: Sequence[str], shown: Callable[[str], str] = str) -> list[str]:
    """Draw a menu and return its choices. A value in the address that is not on offer is kept, and matches nothing."""
    known = {each.lower(): each for each in choices}
    asked = [
        each if each in choices else known.get(each.lower(), each) for each in st.query_params.get_all(key) if each
    ]
    st.session_state[f"chosen {key}"] = asked = list(dict.fromkeys(asked))
    st.multiselect(
        name,
        dict.fromkeys([*choices, *asked]),
        format_func=shown,
        key=f"chosen {key}",
        placeholder="All",
        on_change=_to_the_address,
        args=(key,),
    )
    return asked


def typed(name: str, key: str, usual: str, about: Mapping[str, str]) -> str:
    """Draw a text box and return its text, which is `usual` if it is blank.

    What is typed goes into the address together with `about`, the choices that give it its meaning.
    """

    def changed() -> None:
        _to_the_address(key)
        st.query_params.update(about)

    text = st.query_params.get(key, "").strip() or usual
    st.session_state[f"chosen {key}"] = printable(text)
    st.text_input(name, key=f"chosen {key}", on_change=changed, width=165)
    return text
