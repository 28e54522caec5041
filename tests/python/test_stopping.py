"""Ctrl-C, TERM and USR1, a killed caller and a lost rank."""

import os
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
from lps import ENDLESS, output_of, python, wait_until

import aapdlp

SCRIPT = """
    import signal, aapdlp, lps
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's & would have it ignored
    try:
        options = dict(history="history.csv", checkpoint="state.h5", time_limit=200, **lps.ENDLESS)
        aapdlp.solve(lps.planted().model, ranks={ranks}, **options)
    except aapdlp.Interrupted as stop:
        print(stop.result.status, stop.result.x.size, stop.result.iterations)
    except KeyboardInterrupt:
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        print("abandoned")
    except aapdlp.Error as error:
        print(error)
"""


def start_solving(ranks):
    process = python(SCRIPT.format(ranks=ranks), start_new_session=True)
    history = Path("history.csv")
    wait_until(lambda: history.exists() and history.stat().st_size > 2000)
    return process


def children(pid):
    found = subprocess.run(["pgrep", "-P", str(pid)], capture_output=True, text=True)
    return [int(child) for child in found.stdout.split()]


def launched_by(process):
    """The launcher, any helper of its own as MPICH's has, and last its ranks."""
    launched = children(process.pid)
    for pid in launched:
        launched.extend(children(pid))
    return launched


def is_running(pid):
    with suppress(FileNotFoundError, ProcessLookupError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    return False


def iteration_saved(lp):
    options = {"checkpoint": "state.h5", "resume": True, "iteration_limit": 0}
    return aapdlp.solve(lp.model, **options, **ENDLESS).summary["resumed_from"]


@pytest.mark.parametrize(("ranks", "processes"), [(1, {0}), (2, {3, 4})])
def test_ctrl_c_keeps_the_point_and_the_checkpoint_and_no_rank(lp, ranks, processes):
    process = start_solving(ranks)
    launched = launched_by(process)
    assert len(launched) in processes
    os.killpg(process.pid, signal.SIGINT)  # as a terminal does
    status, columns, iterations = output_of(process).split()
    assert (status, columns) == ("interrupted", "120")
    assert not any(map(is_running, launched))
    assert iteration_saved(lp) == int(iterations) > 0


@pytest.mark.parametrize(
    ("ranks", "number"), [(1, signal.SIGTERM), (1, signal.SIGUSR1), (2, signal.SIGTERM)]
)
def test_term_and_usr1_end_the_process_once_it_has_saved(lp, ranks, number):
    with start_solving(ranks) as process:
        launched = launched_by(process)
        process.send_signal(number)
        assert (process.communicate(timeout=120)[0], process.returncode) == ("", -number)
    assert not any(map(is_running, launched))
    assert iteration_saved(lp) > 0


def test_a_signal_to_one_launched_rank_stops_them_all(lp):
    process = start_solving(2)
    os.kill(launched_by(process)[-1], signal.SIGUSR1)
    output_of(process)
    assert iteration_saved(lp) > 0


def test_ranks_save_and_end_if_the_caller_is_killed(lp, tmp_path, monkeypatch):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with start_solving(2) as process:
        launched = launched_by(process)
        process.kill()
    wait_until(lambda: not any(map(is_running, launched)))
    assert iteration_saved(lp) > 0


def test_a_lost_rank_is_an_error():
    process = start_solving(2)
    launched = launched_by(process)
    os.kill(launched[-1], signal.SIGKILL)
    assert "and no result" in output_of(process)
    wait_until(lambda: not any(map(is_running, launched)))


def test_a_second_ctrl_c_abandons_ranks_that_do_not_stop(monkeypatch):
    deaf = f"""sh -c 'exec {aapdlp._native.MPIEXEC} "$@" <>fifo' sh"""
    os.mkfifo("fifo")
    monkeypatch.setenv("AAPDLP_LAUNCHER", deaf)
    process = start_solving(2)
    launched = launched_by(process)
    wait_until(lambda: process.poll() is not None or press_ctrl_c(process))
    assert output_of(process) == "abandoned\n"
    wait_until(lambda: not any(map(is_running, launched)))


def press_ctrl_c(process):
    process.send_signal(signal.SIGINT)
    with suppress(subprocess.TimeoutExpired):
        process.wait(1.5)
