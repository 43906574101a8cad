"""However a sweep is cut off, it says in one line how to resume, and leaves no process."""

import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress

import psutil
import pytest

from eua.cli import main
from eua.experiments import stopwatch, workers

pytestmark = [pytest.mark.slow, pytest.mark.skipif(os.name != "posix", reason="needs signals")]
SWEEP = ["experiment", "--vary", "user-count=200", "--runs", "5000"]


@contextmanager
def started(*arguments):
    process = psutil.Popen(
        [sys.executable, "-m", *map(str, arguments)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def wait_for_results(folder):
    journal = folder / "journal.jsonl"
    for _ in range(1200):
        if journal.exists() and journal.read_text().count("\n") > 40:
            return
        time.sleep(0.1)
    raise AssertionError("the sweep never started")


def assert_one_line(process, status, words):
    error = process.communicate(timeout=120)[1]
    assert (process.returncode, error.count("\n")) == (status, 1), error
    assert words in error and "repeat the command to resume" in error


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


@pytest.mark.parametrize("ending", ["ctrl-c", "sigterm", "sigkill", "killed worker"])
def test_local_workers_end_with_the_command(ending, tmp_path):
    with started("eua", *SWEEP, "--jobs", 2, "--out", tmp_path) as command:
        wait_for_results(tmp_path)
        children = command.children(recursive=True)
        if ending == "ctrl-c":
            os.killpg(command.pid, signal.SIGINT)
            assert_one_line(command, 130, "interrupted")
        elif ending == "sigterm":
            command.terminate()
            assert_one_line(command, 143, "interrupted")
        elif ending == "sigkill":
            command.kill()
        else:
            max(children, key=lambda child: child.cpu_times().user).kill()
            assert_one_line(command, 2, "a worker process was killed")
        for _ in range(300):
            time.sleep(0.1 * any(map(alive, children)))
        assert len(children) >= 2 and not any(map(alive, children))


@pytest.fixture
def scheduler():
    pytest.importorskip("distributed", reason="needs the dask extra")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    place = "--host", "127.0.0.1", "--port", port, "--dashboard-address", "127.0.0.1:0"
    with started("distributed.cli.dask_scheduler", *place, "--no-dashboard") as process:
        next(line for line in process.stderr if "Scheduler at" in line)
        yield process, f"tcp://127.0.0.1:{port}"


def test_a_scheduler_with_no_workers(scheduler, tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(workers, "_NO_WORKER_SECONDS", 1)
    assert main([*SWEEP, "--runs", "2", "--scheduler", scheduler[1], "--out", str(tmp_path)]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert "has had no workers" in line and "repeat the command to resume" in line


def test_a_lost_scheduler(scheduler, tmp_path):
    process, address = scheduler
    local = "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"
    with (
        started("distributed.cli.dask_worker", address, *local, "--nthreads", 1, "--no-nanny"),
        started("eua", *SWEEP, "--scheduler", address, "--out", tmp_path) as command,
    ):
        wait_for_results(tmp_path)
        process.kill()
        assert_one_line(command, 2, "was lost")


def test_a_coarse_cpu_clock_is_not_used(monkeypatch):
    assert stopwatch.cpu_clock() is time.process_time
    monkeypatch.setattr(time, "process_time", lambda: int(time.perf_counter() * 64) / 64)
    assert stopwatch.cpu_clock() is time.perf_counter


def test_a_silent_scheduler(scheduler, tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(workers, "_SILENT_SECONDS", 1)
    (process, address), waiting = scheduler, workers._next_finished

    def after_suspending_it(*arguments):
        process.send_signal(signal.SIGSTOP)
        return waiting(*arguments)

    monkeypatch.setattr(workers, "_next_finished", after_suspending_it)
    try:
        assert main([*SWEEP, "--runs", "2", "--scheduler", address, "--out", str(tmp_path)]) == 2
    finally:
        process.send_signal(signal.SIGCONT)
    (line,) = capfd.readouterr().err.splitlines()
    assert "was lost" in line and "repeat the command to resume" in line
