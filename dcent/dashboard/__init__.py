"""The widgets and the page state of the Streamlit dashboard."""
