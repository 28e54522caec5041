"""How a rank's messages grow with the rank count, as Open MPI's monitor counts them."""

import os
import subprocess
import unittest
from collections import Counter

from harness import OPEN_MPI, ProgramTest


def has_monitor():
    try:
        return OPEN_MPI and b"pml: monitoring" in subprocess.check_output(["ompi_info"])
    except FileNotFoundError:
        return False


@unittest.skipUnless(has_monitor(), "needs Open MPI with its monitor")
class Messages(ProgramTest):
    def chain(self):
        """Each rank has two neighbours in it, so all that can grow is collective."""
        periods = range(4000)
        cost = "\n".join(f"+ {1 + t % 7} x{t}" for t in periods)
        rows = "\n".join(f"x{t - 2} + 2 x{t - 1} + x{t} >= {1 + t % 5}" for t in periods[2:])
        self.write("chain.lp", f"Minimize\n{cost}\nSubject To\n{rows}\nEnd\n")
        self.run_program("convert", "chain.lp", "chain.h5")
        return "chain.h5"

    def sent(self, model, ranks):
        """By each rank to each peer: its own messages, and those inside MPI's collectives."""
        monitor = {
            "OMPI_MCA_pml": "ob1,monitoring",
            "OMPI_MCA_pml_monitoring_enable": "2",
            "OMPI_MCA_pml_monitoring_enable_output": "3",
            "OMPI_MCA_pml_monitoring_filename": f"on{ranks}",
        }
        options = ["--iteration-limit", 4, "--partition", "order", "--min-work-per-rank", 1]
        options += ["--presolve-gather-limit", 0, "--checkpoint", f"{ranks}.h5"]
        self.run_program("solve", model, *options, ranks=ranks, code=3, env=os.environ | monitor)
        counts = [Counter() for _ in range(ranks)]
        for rank, by_peer in enumerate(counts):
            for words in map(str.split, self.text(f"on{ranks}.{rank}.prof").splitlines()):
                if words[:1] in (["E"], ["I"]):
                    by_peer[words[2]] += int(words[5])
        return counts

    def test_grow_as_the_logarithm_in_the_set_up_and_a_checkpoint(self):
        model = self.chain()
        few, many = self.sent(model, 4), self.sent(model, 16)
        # The logarithm doubles, and the number of other ranks grows five times.
        self.assertLess(max(map(Counter.total, many)), 2.5 * max(map(Counter.total, few)))
        # A rank keeps talking only to those 1, 2, 4 or 8 places away.
        for by_peer in many:
            self.assertLessEqual(sum(count > 50 for count in by_peer.values()), 7, by_peer)


if __name__ == "__main__":
    unittest.main()
