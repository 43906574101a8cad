"""Run a sweep, and see it beside the paper's stated values."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from eua.dashboard import text
from eua.dashboard.solving import jobs, sweeps
from eua.dashboard.solving.sweeps import Done
from eua.dashboard.widgets import chips, doubts, downloads, sidebar, sweep_chart
from eua.dashboard.workbench import bindings, solvers, state
from eua.dashboard.workbench.parameters import VARIED, parameters
from eua.errors import InputError
from eua.experiments import published, readable, statistics, store
from eua.experiments.design import Design
from eua.experiments.sources import Generated
from eua.experiments.sweep import LABELS, Sweep, sweeps_for
from eua.io.instance_zip import zipped
from eua.projects.goal import QUALITY_FEATURES
from eua.solvers import LATER_BASELINES, USUAL_SOLVERS, label_of
from eua.words import count

_SETS = {"1": "Set 1: users", "2": "Set 2: servers", "3": "Set 3: capacity", "custom": "Your own"}
_QUICK_RUNS = 3  # few enough to start unasked, and enough for an interval
_MOST_POINTS = 30  # more would not fit on a chart's axis


def show() -> None:
    session = st.session_state
    text.title(
        "The paper's experiments, with confidence intervals",
        "Every solver gets the same random instances. Bands are 95% confidence intervals. "
        "MCF is the quick rule of taking the most capacity first.",
    )
    doubts.show()
    _warnings()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        _choices()
        run_button = st.container(width="content")
    sweep = _sweep()
    design = _design(sweep, session["runs"])
    if run_button.button("Run", type="primary", icon=":material/play_arrow:"):
        sweeps.ask_for(design)
    elif jobs.find(sweeps.key_of(design)) is None:
        design = _design(sweep, min(_QUICK_RUNS, session["runs"]))
    job = sweeps.job_for(design)
    done = jobs.value(job, patience=1.5)
    with st.container():
        jobs.watch(job, f"Solving {count(len(design.source.tasks()), 'instance')}", "sweep")
        if (other := sweeps.asked_for()) and sweeps.key_of(other) != sweeps.key_of(design):
            _other_sweep(other)
    if done:
        _results(design, sweep, done, is_running=job.running)


def _warnings() -> None:
    setup = state.setup()
    words = chips.warnings(state.dataset())
    if setup.goal.levels is not None:
        words.append("The solvers seek the highest quality")
    if chips.in_force(setup.asking(setup.goal.without(QUALITY_FEATURES)), None):
        goal = "goal" if setup.goal.levels is None else "other terms"
        words.append(f"Your changes and {goal} do not apply here: each run generates its own city.")
    unable = [name for name in solvers.own() if name not in _own_solvers()]
    words += [f"{name} is left out, as it takes no levels" for name in unable]
    with st.container(horizontal=True, gap="xsmall"):
        for each in words:
            text.warning(each)


def _own_solvers() -> list[str]:
    features = state.setup().goal.features & QUALITY_FEATURES
    return [name for name in solvers.own() if not solvers.unable(name, features)]


def _choices() -> None:
    st.segmented_control(
        "Experiment",
        list(_SETS),
        format_func=_SETS.__getitem__,
        required=True,
        wrap=True,
        **bindings.widget("set", argument="default"),
    )
    runs = parameters(state.dataset())["runs"]
    about = "Random instances at each point. The paper uses 100."
    st.slider("Runs a point", runs.low, runs.high, help=about, width=150, **bindings.widget("runs"))
    if st.session_state["set"] != "custom":  # where the sidebar has it
        sidebar.recipe_choice(width=230)
    about = "Two more quick rules, which the later papers compare with."
    st.toggle("Nearest and Fuzzy", help=about, **bindings.widget("baselines"))


def _sweep() -> Sweep:
    session, base = st.session_state, replace(state.setup().settings, draw_prices=False)
    vary = _setting_and_values() if session["set"] == "custom" else None
    (sweep,) = sweeps_for(session["set"], vary, base, {})
    if len(sweep.values) > _MOST_POINTS:
        raise InputError(f"Give at most {_MOST_POINTS} values here; `eua experiment` takes more.")
    return sweep


def _setting_and_values() -> tuple[str, str]:
    session = st.session_state
    sidebar.draw(plan=False)
    left, right = st.columns(2)
    left.selectbox(
        "Setting to vary",
        format_func=LABELS.__getitem__,
        help="The other settings are those in the sidebar.",
        **bindings.widget("vary", list(VARIED), values=""),
    )
    usual = VARIED[session["vary"]]
    about = "Separated by commas. A range of radii is written low:high."
    right.text_input("Values", placeholder=usual, help=about, **bindings.widget("values"))
    return session["vary"], session["values"] or usual


def _design(sweep: Sweep, runs: int) -> Design:
    session = st.session_state
    names = (*USUAL_SOLVERS, *(LATER_BASELINES if session["baselines"] else ()), *_own_solvers())
    source, levels = Generated(state.dataset(), (sweep,), runs), state.setup().goal.levels
    return Design(source, tuple(map(solvers.to_run, names)), session["time_limit"], levels)


def _other_sweep(design: Design) -> None:
    """Show the sweep that was last asked for, whose settings are no longer those on the page."""
    if (job := jobs.find(sweeps.key_of(design))) is None:
        return
    done, total = jobs.value(job) or {}, len(design.source.tasks())
    jobs.watch(job, "Your last sweep goes on", "other-sweep")
    with st.container(horizontal=True, vertical_alignment="center"):
        text.muted(
            f"Your last sweep had other settings, and has {len(done):,} of its "
            f"{count(total, 'instance')}. Run puts this one in its place."
        )
        if done:
            downloads.button("Your last sweep (ZIP)", "last-sweep.zip", lambda: _zip(design, done))


def _results(design: Design, sweep: Sweep, done: Done, *, is_running: bool) -> None:
    table, total = design.table(done), len(design.source.tasks())
    with st.container(horizontal=True, vertical_alignment="center"):
        if not is_running and len(done) < total:
            text.plain(
                f"Stopped after {len(done):,} of {total:,} instances. Run goes on from there."
            )
            _download(design, sweep, done)
    summary = statistics.summarise(table)
    is_later = sweep.base.recipe == "tiered" or design.levels is not None  # than the paper
    stated = published.stated_values(
        "" if is_later or not state.dataset().melbourne else sweep.name
    )
    sweep_chart.legend(summary, stated)
    metrics = statistics.metrics_in(summary)
    for column, metric in zip(st.columns(len(metrics), gap="medium"), metrics, strict=True):
        with column:
            sweep_chart.draw(summary, stated[stated["metric"] == metric], sweep, metric)
    crosses = (
        "Crosses are the values that the paper states; its times are for CPLEX, and its random "
        "baseline does not reproduce. "
    )
    text.muted(
        f"{readable.runs_in(summary)} a point. {design.caption(sweep.name)} "
        f"{crosses if len(stated) else ''}"
        "Hollow points serve fewer users, so hiring fewer servers there is no win."
    )
    if not is_running:
        _tables(table, summary, sweep)
    if len(done) == total:
        _download(design, sweep, done)


def _download(design: Design, sweep: Sweep, done: Done) -> None:
    label, name = "Runs, statistics and figures (ZIP)", f"experiment-{sweep.name}.zip"
    downloads.button(label, name, lambda: _zip(design, done))


def _tables(table: pd.DataFrame, summary: pd.DataFrame, sweep: Sweep) -> None:
    means, tests = st.tabs(
        ["Means", "Tests against Optimal"], key="sweep-tables", on_change="rerun"
    )
    if means.open:
        with means:
            text.muted("Each mean is followed by its 95% interval. The download has them in full.")
            st.dataframe(readable.cells(summary), hide_index=True, height=318)
            text.muted(*readable.footnotes(summary))
    if tests.open:
        with tests:
            text.muted(
                "Paired Wilcoxon tests, Holm-corrected. It takes about 12 runs to show anything."
            )
            rows = statistics.paired_tests(table).replace({"metric": statistics.METRICS})
            st.dataframe(_with_headings(rows, sweep), hide_index=True, height=318, placeholder="–")


def _with_headings(tests: pd.DataFrame, sweep: Sweep) -> pd.DataFrame:
    rows = tests.drop(columns=["set", "setting", "baseline"])
    rows["solver"] = rows["solver"].map(label_of)
    names = {name: name.replace("_", " ").capitalize() for name in rows}
    return rows.round(4).rename(columns=names | {"value": LABELS[sweep.setting]})


def _zip(design: Design, done: Done) -> bytes:
    """Return the folder that `eua experiment` would have written so far, and can go on with."""
    from eua.experiments.outputs import output_files  # Matplotlib is slow to import

    files = output_files(design.table(done), design, statistics.USUAL_BASELINE)
    journal = "".join(store.journal_line(task, rows) for task, rows in done.items())
    return zipped(files | {store.MANIFEST: store.manifest(design), store.JOURNAL: journal.encode()})
