"""Ranks on three hosts that talk over TCP. The hosts are namespaces, joined by a bridge."""

import json
import os
import subprocess
import unittest

import h5py
import numpy as np
from harness import MPIEXEC, PATIENCE, PROGRAM, ProgramTest
from isolation import isolate, output, run, wait_until

# These addresses exist only inside the namespaces.
NETWORK = "10.77.0"


class Hosts(ProgramTest):
    def setUp(self):
        super().setUp()
        run("hostname", "host1")
        run("ip", "link", "add", "switch", "type", "bridge")
        self.addCleanup(run, "ip", "link", "delete", "switch")
        run("ip", "address", "add", f"{NETWORK}.1/24", "dev", "switch")
        run("ip", "link", "set", "switch", "up")
        cases = "".join(f"{NETWORK}.{host}) host={self.add_host(host)} ;;\n" for host in (2, 3))
        shell = f'case $1 in\n{cases}esac\nshift\nexec nsenter -t "$host" -n -u -i sh -c "$*"\n'
        (self.folder / self.write("remote-shell", "#!/bin/sh\n" + shell)).chmod(0o755)

    def add_host(self, number):
        """Returns the process that keeps the host's namespaces alive."""
        keeper = subprocess.Popen(
            ["unshare", "--net", "--uts", "--ipc", "cat"], stdin=subprocess.PIPE
        )
        self.addCleanup(keeper.communicate)
        ours = os.readlink("/proc/self/ns/net")
        wait_until(lambda: os.readlink(f"/proc/{keeper.pid}/ns/net") != ours, "the namespaces")
        port = f"port{number}"
        run("ip", "link", "add", port, "type", "veth", "peer", "eth0", "netns", keeper.pid)
        run("ip", "link", "set", port, "master", "switch", "up")
        inside = ["nsenter", "-t", keeper.pid, "-n", "-u"]
        run(*inside, "hostname", f"host{number}")
        run(*inside, "ip", "address", "add", f"{NETWORK}.{number}/24", "dev", "eth0")
        for device in "lo", "eth0":
            run(*inside, "ip", "link", "set", device, "up")
        return keeper.pid

    def on_hosts(self, *command, code=0):
        """Two ranks on the first host, and one on each of the others."""
        settings = {
            "plm_rsh_agent": str(self.folder / "remote-shell"),
            "plm_rsh_no_tree_spawn": "1",
            "btl": "self,vader,tcp",
            "btl_tcp_if_include": f"{NETWORK}.0/24",
            "oob_tcp_if_include": f"{NETWORK}.0/24",
        }
        hosts = f"{NETWORK}.1:2,{NETWORK}.2,{NETWORK}.3"
        done = subprocess.run(
            [MPIEXEC, "--host", hosts, "-n", "4", *map(str, command)],
            env=os.environ | {f"OMPI_MCA_{name}": value for name, value in settings.items()},
            cwd=self.folder,
            capture_output=True,
            text=True,
            timeout=PATIENCE,
        )
        self.assertEqual(done.returncode, code, done.stdout + done.stderr)
        return done.stdout

    def bytes_from_last_host(self):
        (port,) = json.loads(output("ip", "-json", "-s", "link", "show", "port3"))
        return port["stats64"]["rx"]["bytes"]

    def point(self, name):
        with h5py.File(self.folder / name) as file:
            return np.concatenate([file["x"], file["y"]])

    def test_a_solve_that_stops_and_resumes_agrees_with_one_host(self):
        names = sorted(self.on_hosts("hostname").split())
        self.assertEqual(names, ["host1", "host1", "host2", "host3"])
        self.on_hosts(PROGRAM, "generate", "planted", "m.h5", "--nonzeros", 200_000)
        options = ["m.h5", "--working-set", "off"]
        local = self.solve(*options, "--solution", "local.h5", ranks=4)

        before = self.bytes_from_last_host()
        solve = [PROGRAM, "solve", *options, "--checkpoint", "c.h5", "--resume"]
        self.on_hosts(*solve, "--iteration-limit", local["iterations"] // 2, code=3)
        outputs = ["--solution", "spread.h5", "--summary", "summary.json"]
        self.on_hosts(*solve, "--iteration-limit", 100_000, *outputs)
        spread = self.summary()

        self.assertEqual((spread["status"], spread["ranks"]), ("optimal", 4))
        self.assertGreater(spread["resumed_from"], 0)
        self.assertEqual(spread["iterations"], local["iterations"])
        np.testing.assert_array_equal(self.point("spread.h5"), self.point("local.h5"))
        counted = spread["by_rank"][3]["sent_bytes"] * spread["iterations"]
        self.assertGreater(counted, 0)
        self.assertGreater(self.bytes_from_last_host() - before, counted)


if __name__ == "__main__":
    isolate(["nsenter"])
    unittest.main()
