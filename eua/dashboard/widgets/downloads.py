"""Buttons that download a file, which is made only when one is pressed."""

from collections.abc import Callable, Mapping
from functools import partial

import streamlit as st

from eua.model.results.result import Result
from eua.reports.export import writer_for

_MEDIA_TYPES = {
    "csv": "text/csv",
    "geojson": "application/geo+json",
    "gpkg": "application/geopackage+sqlite3",
    "html": "text/html",
    "png": "image/png",
    "svg": "image/svg+xml",
    "zip": "application/zip",
}
_FILES_OF_A_RESULT = {
    "allocation.csv": "Allocation (CSV)",
    "allocation.geojson": "Allocation (GeoJSON)",
    "plan.gpkg": "Links for a GIS (GeoPackage)",
    "instance.zip": "Instance (ZIP)",
    "report.html": "Report (HTML)",
}


def button(label: str, name: str, make: Callable[[], bytes]) -> None:
    kind, icon = _MEDIA_TYPES[name.rpartition(".")[2]], ":material/download:"
    st.download_button(label, make, name, kind, f"download-{name}", on_click="ignore", icon=icon)


def of_result(result: Result, settings: Mapping[str, object]) -> None:
    def make(name: str) -> bytes:
        return writer_for(name)(result, settings)  # not sooner, as a writer imports its libraries

    with st.container(horizontal=True):
        for name, label in _FILES_OF_A_RESULT.items():
            button(label, name, partial(make, name))
