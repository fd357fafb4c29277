"""The Streamlit dashboard: its server, its controls, and how it shows the blocks of onwing.pages."""
