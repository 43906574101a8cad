"""Run a sweep, and see it beside the paper's stated values."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from eua.dashboard import text
from eua.dashboard.hosting.job import Job
from eua.dashboard.solving import jobs
from eua.dashboard.widgets import chips, doubts, downloads, sidebar, sweep_chart
from eua.dashboard.workbench import bindings, state
from eua.dashboard.workbench.parameters import VARIED, parameters
from eua.errors import InputError
from eua.experiments import published, statistics, store
from eua.experiments.design import Design
from eua.experiments.sweep import LABELS, Sweep, parse_values
from eua.io.instance_zip import zipped
from eua.solvers import FAST_SOLVERS, label_of
from eua.words import count

_SETS = {"1": "Set 1: users", "2": "Set 2: servers", "3": "Set 3: capacity", "custom": "Your own"}
_QUICK_RUNS = 3  # few enough to start unasked, and enough for an interval
_MOST_POINTS = 30  # more would not fit on a chart's axis


def show() -> None:
    session, dataset = st.session_state, state.dataset()
    text.title(
        "The paper's experiments, with confidence intervals",
        "Every solver gets the same random instances. Bands are 95% confidence intervals. "
        "MCF is the quick rule of taking the most capacity first.",
    )
    doubts.show()
    with st.container(horizontal=True, gap="xsmall"):
        for words in chips.warnings(dataset):
            text.warning(words)
        if chips.in_force(state.setup(), None):
            text.warning(
                "Your changes and goal do not apply here: each run generates its own city."
            )
    with st.container(horizontal=True, vertical_alignment="bottom", gap="medium"):
        st.segmented_control(
            "Experiment",
            list(_SETS),
            format_func=_SETS.__getitem__,
            required=True,
            wrap=True,
            **bindings.widget("set", argument="default"),
        )
        runs = parameters(dataset)["runs"]
        about = "Random instances at each point. The paper uses 100."
        st.slider(
            "Runs a point", runs.low, runs.high, help=about, width=200, **bindings.widget("runs")
        )
        if session["set"] != "custom":  # where the sidebar has it
            sidebar.recipe_choice(width=230)
        run_button = st.container(width="content")
    sweep = (
        _custom_sweep()
        if session["set"] == "custom"
        else Sweep.paper(
            int(session["set"]), seed=state.value("seed"), recipe=state.value("recipe")
        )
    )

    def key(runs: int) -> tuple[object, ...]:
        return "sweep", dataset.checksum, sweep, runs, session["time_limit"]

    asked = run_button.button("Run", type="primary", icon=":material/play_arrow:")
    earlier = jobs.find(key(session["runs"]))
    if asked and earlier and earlier.stop.is_set():
        jobs.forget(key(session["runs"]))
    count_of_runs = session["runs"] if asked or earlier else min(_QUICK_RUNS, session["runs"])
    design = Design(dataset, (sweep,), FAST_SOLVERS, count_of_runs, session["time_limit"])
    job = jobs.request(key(count_of_runs), lambda job: _perform(design, job))
    table = jobs.value(job, patience=1.5)
    with st.container():
        jobs.watch(job, f"Solving {count(len(design.tasks()), 'instance')}", "sweep")
    if table is not None:
        _results(table, design)


def _custom_sweep() -> Sweep:
    session, base = st.session_state, replace(state.setup().settings, draw_prices=False)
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
    values = parse_values(session["vary"], session["values"] or usual)
    if len(values) > _MOST_POINTS:
        raise InputError(f"Give at most {_MOST_POINTS} values here; `eua experiment` takes more.")
    return Sweep(session["vary"], values, base)


def _perform(design: Design, job: Job[pd.DataFrame | None]) -> pd.DataFrame | None:
    """Perform one run at every point before the next, so that the whole picture appears early."""
    tasks, done = sorted(design.tasks(), key=lambda task: task.run), {}
    points, shown_at = len(design.sweeps[0].values), -1.0
    for task in tasks:
        try:
            done[task] = design.perform(task, job.stop)
        except KeyboardInterrupt:
            break
        job.fraction = len(done) / len(tasks)
        if not len(done) % points and job.elapsed - shown_at > 1:
            job.latest, shown_at = design.table(done), job.elapsed
    return design.table(done) if done else None


def _results(table: pd.DataFrame, design: Design) -> None:
    summary, (sweep,) = statistics.summarise(table), design.sweeps
    stated = published.stated_values(sweep.name if design.dataset.melbourne else "")
    sweep_chart.legend(summary, stated)
    for column, metric in zip(st.columns(3, gap="medium"), statistics.METRICS, strict=True):
        with column:
            sweep_chart.draw(summary, stated[stated["metric"] == metric], sweep, metric)
    crosses = ""
    if len(stated):
        crosses = (
            "Crosses are the values that the paper states; its times are for CPLEX, and its random "
            "baseline does not reproduce. "
        )
    text.muted(
        f"{count(int(summary['runs'].min()), 'run')} a point, seed {sweep.base.seed}, "
        f"on {design.dataset.name} data by the {sweep.base.recipe} recipe. {crosses}"
        "Hollow points serve fewer users, so hiring fewer servers there is no win."
    )
    if len(table) < len(design.tasks()) * len(design.solvers):  # tests need every run
        return
    means, tests = st.tabs(
        ["Means", "Tests against Optimal"], key="sweep-tables", on_change="rerun"
    )
    if means.open:
        with means:
            text.muted("Each mean is followed by its 95% interval. The download has them in full.")
            st.dataframe(_means(summary, sweep), hide_index=True, height=318)
    if tests.open:
        with tests:
            text.muted(
                "Paired Wilcoxon tests, Holm-corrected. It takes about 12 runs to show anything."
            )
            rows = statistics.paired_tests(table).replace({"metric": statistics.METRICS})
            st.dataframe(_readable(rows, sweep), hide_index=True, height=318, placeholder="–")
    label, name = "Runs, statistics and figures (ZIP)", f"experiment-{sweep.name}.zip"
    downloads.button(label, name, lambda: _archive(table, design))


def _means(summary: pd.DataFrame, sweep: Sweep) -> pd.DataFrame:
    shown = {LABELS[sweep.setting]: summary["value"], "Solver": summary["solver"].map(label_of)}
    for metric, heading in statistics.METRICS.items():
        figures = summary[[f"{metric}_{part}" for part in ("mean", "low", "high")]].to_numpy()
        timed = metric == "cpu_seconds"
        shown["CPU time (ms)" if timed else heading] = [
            _with_interval(*row) for row in figures * (1000 if timed else 1)
        ]
    proven = [
        f"{row.proven_runs} of {row.runs}" if row.solver == "optimal" else ""
        for row in summary.itertuples()
    ]
    return pd.DataFrame(shown | {"Proven optimal": proven})


def _with_interval(mean: float, low: float, high: float) -> str:
    interval = f"  ({low:,.1f}–{high:,.1f})" if high - low >= 0.05 else ""
    return f"{mean:,.1f}{interval}"


def _readable(rows: pd.DataFrame, sweep: Sweep) -> pd.DataFrame:
    rows = rows.drop(columns=["set", "setting"]).assign(solver=rows["solver"].map(label_of))
    names = {name: name.replace("_", " ").capitalize() for name in rows}
    return rows.round(4).rename(columns=names | {"value": LABELS[sweep.setting]})


def _archive(table: pd.DataFrame, design: Design) -> bytes:
    from eua.experiments.run import output_files  # Matplotlib is slow to import

    files = output_files(table, design.dataset.name) | {store.MANIFEST: store.manifest(design)}
    return zipped(files)
