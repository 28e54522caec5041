"""Writes the ladder, hourly capacity-expansion models of growing size, as FOLDER/ladNODES.h5."""

import argparse
from pathlib import Path

import h5py
from ladder_network import datasets_of, network_of
from rts_gmlc import read_system


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("checkout", type=Path, help="of github.com/GridMod/RTS-GMLC")
    parser.add_argument("folder", type=Path, help="to write the models to")
    parser.add_argument("--nodes", type=int, nargs="+", default=[5, 14, 70], help="of each rung")
    parser.add_argument("--hours", type=int, help="only the first so many; adds hHOURS to the name")
    parser.add_argument("--step", type=int, help="only every STEP-th hour; adds sSTEP to the name")
    settings = parser.parse_args()

    system = read_system(settings.checkout)
    buses, year = system.load.steps.shape
    hours = year if settings.hours is None else settings.hours
    step = 1 if settings.step is None else settings.step
    if not all(1 <= nodes <= buses for nodes in settings.nodes):
        parser.error(f"--nodes must be from 1 to {buses}")
    if not 1 <= step <= hours <= year:
        parser.error(f"--hours must be from 1 to {year}, and --step from 1 to that")
    ending = (f"h{hours}" if hours < year else "") + (f"s{step}" if step > 1 else "")
    settings.folder.mkdir(parents=True, exist_ok=True)
    for nodes in settings.nodes:
        datasets = datasets_of(network_of(system, nodes, hours, step))
        path = settings.folder / f"lad{nodes}{ending}.h5"
        unfinished = path.with_suffix(".part")
        with h5py.File(unfinished, "w") as file:
            file.update(datasets)
        unfinished.replace(path)
        print(f"{path}: {len(datasets['value']):,} nonzeros")


if __name__ == "__main__":
    main()
