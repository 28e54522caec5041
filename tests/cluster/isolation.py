"""Runs a test program in network and host-name namespaces of its own, if it was asked for."""

import os
import shutil
import subprocess
import sys
import time

SKIPPED = 77  # as CTest is told


def output(*command):
    return subprocess.run(command, capture_output=True, text=True, check=False).stdout.strip()


def run(*command):
    subprocess.run([str(word) for word in command], check=True)


def wait_until(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited in vain for {what}")
        time.sleep(0.1)


def skip(reason):
    print(f"skipped: {reason}")
    sys.exit(SKIPPED)


def isolate(tools):
    """Returns only inside the new namespaces, having started this program again there."""
    if sys.argv[1:2] == ["--isolated"]:
        del sys.argv[1]
        run("ip", "link", "set", "lo", "up")
        return
    if os.environ.get("AAPDLP_CLUSTER_TESTS") != "1":
        skip("set AAPDLP_CLUSTER_TESTS=1 to run it, as root")
    if missing := [tool for tool in ["ip", "unshare", *tools] if not shutil.which(tool)]:
        skip(f"it needs {', '.join(missing)}")
    unshare = ["unshare", "--net", "--uts"]
    if os.geteuid() != 0 or subprocess.run([*unshare, "true"], check=False).returncode != 0:
        skip("it needs root, and the right to make namespaces")
    os.execvp("unshare", [*unshare, sys.executable, "-B", sys.argv[0], "--isolated", *sys.argv[1:]])
