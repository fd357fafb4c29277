"""What Streamlit runs for each visit and each change of a control."""

from pathlib import Path

import streamlit as st

from onwing.dashboard.frame import show_page
from schemas.site import Site

show_page(Site(Path(st.secrets["onwing"]["site"])))
