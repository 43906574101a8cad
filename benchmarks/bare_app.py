"""The least a Streamlit page can do for a slider, as the dashboard benchmark's yardstick."""

import streamlit as st

st.text(f"{st.sidebar.slider('Users', 4, 816, 512)} users")
