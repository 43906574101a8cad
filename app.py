"""The dashboard: `streamlit run app.py`."""

from eua.dashboard import main

main()
