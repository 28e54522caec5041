"""Solves beside threads, forks, pools and the interpreter's exit."""

import multiprocessing
import os
import signal
import subprocess
import threading
from contextlib import contextmanager

import pytest
from lps import ENDLESS, SHIPPING, output_of, python

import aapdlp

IN_A_DAEMON_THREAD = """
    import os, signal, threading, time, aapdlp, lps
    under_way = threading.Event()
    def log(line):
        if line.lstrip()[:1].isdigit():
            under_way.set()
            {in_the_log}
    def solve():
        aapdlp.solve(lps.planted().model, checkpoint="state.h5", log=log, **lps.ENDLESS)
        os.write(1, b"the thread went on")
    threading.Thread(target=solve, daemon=True).start()
    under_way.wait()
    {afterwards}
"""


def ending_of(in_the_log="", afterwards=""):
    script = IN_A_DAEMON_THREAD.format(in_the_log=in_the_log, afterwards=afterwards)
    process = python(script, stderr=subprocess.STDOUT)
    try:
        return process.communicate(timeout=120)[0], process.returncode
    finally:
        process.kill()


def test_the_exit_stops_a_daemon_threads_solve_which_saves():
    assert ending_of() == ("", 0) and os.path.exists("state.h5")


def test_the_exit_does_not_wait_for_a_log_that_blocks():
    assert ending_of(in_the_log="time.sleep(1000)") == ("", 0)


def test_term_waits_for_another_threads_solve_to_save():
    term = "os.kill(os.getpid(), signal.SIGTERM); time.sleep(100)"
    assert ending_of(afterwards=term) == ("", -signal.SIGTERM) and os.path.exists("state.h5")


def test_a_programs_own_handler_stays_in_charge(lp):
    def leave(number, frame):
        raise SystemExit(7)

    def log(line):
        if line.lstrip()[:1].isdigit():
            signal.raise_signal(signal.SIGUSR1)

    before = signal.signal(signal.SIGUSR1, leave)
    try:
        with pytest.raises(SystemExit, match="7"):
            aapdlp.solve(lp.model, checkpoint="state.h5", log=log, **ENDLESS)
    finally:
        signal.signal(signal.SIGUSR1, before)
    assert os.path.exists("state.h5")


@contextmanager
def another_thread_solving(model):
    inside, done = threading.Event(), threading.Event()
    options = {"summary": "run.json", "log": lambda _: (inside.set(), done.wait())}
    thread = threading.Thread(target=aapdlp.solve, args=[model], kwargs=options)
    thread.start()
    inside.wait()
    try:
        yield
    finally:
        done.set()
        thread.join()


def test_a_process_forked_during_a_solve_solves_and_can_be_ended(lp):
    with another_thread_solving(lp.model):
        pool = multiprocessing.get_context("fork").Pool(1)
    with pool:
        lp.check(pool.apply_async(aapdlp.solve, [lp.model], {"tol": 1e-9}).get(120))
        with pytest.raises(aapdlp.Error, match="forked while another thread"):
            pool.apply_async(aapdlp.read, [SHIPPING]).get(120)

    with another_thread_solving(lp.model):
        child = multiprocessing.get_context("fork").Process(target=signal.pause, daemon=True)
        child.start()
    child.terminate()
    child.join(60)
    child.kill()
    assert child.exitcode == -signal.SIGTERM


def test_pools_under_a_launcher():
    script = """
        import multiprocessing, aapdlp, lps
        def in_a_pool(method):
            with multiprocessing.get_context(method).Pool(2) as pool:
                results = pool.map_async(aapdlp.solve, [lps.planted().model] * 3, 1).get(100)
            assert [result.status for result in results] == ["optimal"] * 3
        if __name__ == "__main__":
            in_a_pool("fork")
            aapdlp.solve(lps.planted().model)
            in_a_pool("spawn")
            in_a_pool("fork")
            from mpi4py import MPI
            assert MPI.COMM_WORLD.allreduce(1) == 2
    """
    output_of(python(script, aapdlp._native.MPIEXEC, "-n", "2"))
