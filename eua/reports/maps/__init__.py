"""Folium maps of results. Nothing here knows of Streamlit."""
