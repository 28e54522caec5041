"""A one-node SLURM for tests. It must run in network and host-name namespaces of its own."""

import os
import subprocess
from contextlib import ExitStack, contextmanager

from isolation import output, run, wait_until

TOOLS = ["mungekey", "munged", "slurmctld", "slurmd", "sbatch"]


def configuration(folder):
    settings = {
        "ClusterName": "aapdlp",
        "SlurmctldHost": "localhost",
        "SlurmUser": "root",
        # A requeued job waits until its old credential has expired.
        "AuthInfo": f"socket={folder}/munge.socket,cred_expire=5",
        "StateSaveLocation": folder,
        "SlurmdSpoolDir": folder / "spool",
        "SlurmctldPidFile": folder / "controller.pid",
        "SlurmdPidFile": folder / "node.pid",
        "ProctrackType": "proctrack/linuxproc",
        "SelectType": "select/cons_tres",
        "SelectTypeParameters": "CR_Core",  # or a job without --mem would take all the memory
        "SlurmdParameters": "config_overrides",
        "SchedulerParameters": "sched_interval=1,batch_sched_delay=0,sched_min_interval=0",
        "PreemptType": "preempt/partition_prio",
        "PreemptMode": "REQUEUE",
        "ReturnToService": 2,
    }
    lines = [f"{key}={value}" for key, value in settings.items()]
    lines.append("NodeName=localhost CPUs=2 RealMemory=1000")
    lines.append("PartitionName=normal Nodes=ALL Default=YES PriorityTier=1")
    lines.append("PartitionName=urgent Nodes=ALL PriorityTier=2")
    return "\n".join(lines) + "\n"


@contextmanager
def private_slurm(folder):
    run("hostname", "localhost")
    # SLURM resolves no name on a host whose only address is 127.0.0.1.
    run("ip", "address", "add", "127.0.0.2/8", "dev", "lo")
    (folder / "spool").mkdir()
    (folder / "slurm.conf").write_text(configuration(folder))
    os.environ.update(SLURM_CONF=str(folder / "slurm.conf"), OMPI_MCA_oob_tcp_if_include="lo")
    run("mungekey", f"--keyfile={folder}/munge.key")

    with ExitStack() as running, open(folder / "daemons.log", "w") as log:

        def start(*command):
            daemon = running.enter_context(subprocess.Popen(command, stdout=log, stderr=log))
            running.callback(daemon.terminate)

        files = [f"--{name}-file={folder}/munge.{name}" for name in ("key", "pid", "seed")]
        start("munged", "--foreground", "--force", f"--socket={folder}/munge.socket", *files)
        wait_until((folder / "munge.socket").exists, "munge")
        start("slurmctld", "-D")
        start("slurmd", "-D")
        wait_until(lambda: output("sinfo", "--noheader", "--format=%t") == "idle", "the node")
        yield
