"""The dashboard: `streamlit run app.py`."""

import streamlit as st

from eua.dashboard import main
from eua.dashboard.hosting import server

# Streamlit imports this file once to get the server, and then runs it for every page.
if __name__ == "__main__":
    main()
else:
    server.start()
    app = st.App(__file__, middleware=server.MIDDLEWARE)
