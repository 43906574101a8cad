"""What lies below the map: the solvers compared, charts, sortable tables and downloads."""

from collections.abc import Collection, Sequence

import pandas as pd
import streamlit as st

from eua.dashboard import text
from eua.dashboard.widgets import breakdown, charts, downloads, fields, levels, machines
from eua.dashboard.workbench.scenario import Scenario
from eua.model.links import LATENCY, shown_unit
from eua.model.results.result import Result
from eua.reports.narrative import monthly_money
from eua.reports.tables import label_columns, server_rows, user_rows
from eua.solvers import built_in
from eua.words import duration

_MOST_ROWS = 200_000  # a table is sent to the browser whole
_HEADINGS = {
    "server_id": "Server",
    "user_id": "User",
    "distance_m": "Distance (m)",
    "radius_m": "Radius (m)",
    "reason": "Why in the cloud",
    "binding_resource": "Fullest resource",
}


def solver_table(results: Sequence[Result]) -> None:
    unit, size = shown_unit(results[0].instance.links if results else None)
    rows = pd.DataFrame(
        {
            "Solver": about.in_full if (about := built_in(result)) else result.solver,
            **({} if result.quality is None else {"Total quality": round(result.quality, 2)}),
            "Users served": result.allocated,
            "Users (%)": round(result.allocated_percent, 1),
            "Servers hired": result.hired,
            "Servers (%)": round(result.hired_percent, 1),
            f"Mean link ({unit})": result.mean_link
            and round(result.mean_link / size, 0 if result.mean_link / size >= 100 else 1),
            **({} if result.total_cost is None else {"Total a month": monthly_money(result)}),
            "Time": duration(result.seconds),
            "Proven optimal": "Yes" if result.optimal else "No",
        }
        for result in results
    )
    st.dataframe(rows, hide_index=True, placeholder="–", alt="The solvers compared")


def tabs(result: Result, everyone: Sequence[Result], scenario: Scenario) -> None:
    """Show the tabs. Only the open one is built, so the others do not slow a slider."""
    instance = result.instance
    own = ["Breakdown"] if instance.user_labels else []
    kinds = "Machines" if result.levels is None else "Levels"  # which do not go together
    names = ["Solvers", "Charts", "Servers", "Users", *own, kinds, "Share and download"]
    solvers, plots, servers, users, *groups, catalogue, share = st.tabs(
        names, key="details", on_change="rerun"
    )
    if solvers.open:
        with solvers:
            solver_table(everyone)
    if plots.open and everyone:
        with plots:
            charts.comparison(everyone)
    if servers.open:
        with servers:
            rows = server_rows(result).sort_values("users", ascending=False, kind="stable")
            _table(rows, "server", label_columns(instance.server_labels, result))
    if users.open:
        with users:
            rows, labels = user_rows(result), label_columns(instance.user_labels, result)
            if (key := LATENCY.key()) in rows:
                unit, size = shown_unit(instance.links)
                rows[key] = (rows[key] / size).round(4 if size == 1 else 2)
                rows = rows.rename(columns={key: f"latency ({unit})"})
            _table(rows, "user", labels)
    if groups and groups[0].open:
        with groups[0]:
            breakdown.show(result)
    if catalogue.open:
        with catalogue:
            (machines if result.levels is None else levels).show(result)
    if share.open:
        with share:
            text.muted(
                "The page's address holds every setting: copy it to share this picture. "
                "Save keeps the data and the allocation too."
            )
            downloads.of_result(result, scenario)
            text.muted(*result.instance.notes)


def _table(rows: pd.DataFrame, kind: str, own: Collection[str]) -> None:
    """Show a table. People's `own` columns keep their names as they are."""
    if len(rows) > _MOST_ROWS:
        text.muted(f"The first {_MOST_ROWS:,} of {len(rows):,} rows. The downloads have them all.")
        rows = rows.head(_MOST_ROWS)
    if not rows["name"].any():
        rows = rows.drop(columns="name")
    config = {
        name: st.column_config.Column(_HEADINGS.get(name, name.replace("_", " ").capitalize()))
        for name in rows
        if name not in own
    }
    config["utilisation"] = st.column_config.ProgressColumn("Used", format="percent", max_value=1)

    text.muted("Sort by any column. Select a row to inspect it beside the map.")
    ids, about = rows[f"{kind}_id"].tolist(), f"One row a {kind}"
    fields.table_of(
        kind, ids, rows, f"table-{kind}", column_config=config, placeholder="", alt=about
    )
