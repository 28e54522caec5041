"""Reads the buses, the grid and the hourly series of a checkout of RTS-GMLC (DOE/NREL/Alliance)."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Reals = NDArray[np.float64]

KM_A_DEGREE = 111.2
VOLTAGE_KV = 380  # all branches are taken to be at this one
BASE_MVA = 100


@dataclass(frozen=True)
class Hourly:
    """A series for each bus, in whole steps. The rounding is part of the ladder's definition."""

    steps: Reals  # by bus and hour
    step_size: Reals  # by bus

    @staticmethod
    def of_shares(values: Reals) -> "Hourly":
        return Hourly(np.round(values / 1e-3), np.full(len(values), 1e-3))

    @staticmethod
    def of_power(values: Reals, steps_at_peak: int) -> "Hourly":
        size = np.maximum(values.max(axis=1), 1e-9) / steps_at_peak
        return Hourly(np.round(values / size[:, None]), size)

    def total(self, buses: NDArray[np.bool_], weights: Reals | float = 1.0) -> Reals:
        return (self.step_size * weights)[buses] @ np.ascontiguousarray(self.steps[buses])


@dataclass(frozen=True)
class System:
    """Arrays are by bus, and power is in MW."""

    latitude: Reals
    longitude: Reals
    load: Hourly
    availability: dict[str, Hourly]  # of onwind, solar and ror, as a share of the capacity
    river_mw: Reals
    reservoir_mw: Reals
    reservoir_mwh: Reals
    inflow: Hourly
    branches: pd.DataFrame  # start, end, is_dc, mw and siemens


def positions(latitude: Reals, longitude: Reals, true_at: float) -> Reals:
    """North and east in km, on a flat map whose scale is true at one latitude."""
    return KM_A_DEGREE * np.column_stack([latitude, longitude * np.cos(np.radians(true_at))])


class Checkout:
    def __init__(self, folder: Path) -> None:
        self.folder = folder / "RTS_Data"
        self.buses = self.table("SourceData/bus.csv").set_index("Bus ID")
        self.units = self.table("SourceData/gen.csv").set_index("GEN UID")

    def table(self, name: str) -> pd.DataFrame:
        if not (self.folder / name).is_file():
            raise SystemExit(f"{self.folder / name} is missing; give a checkout of RTS-GMLC")
        return pd.read_csv(self.folder / name)

    def series(self, kind: str, name: str) -> pd.DataFrame:
        """The day-ahead series of 2020, without its leap day."""
        table = self.table(f"timeseries_data_files/{kind}/DAY_AHEAD_{name}.csv")
        table = table[(table["Month"] != 2) | (table["Day"] != 29)]
        return table.drop(columns=["Year", "Month", "Day", "Period"])

    def places(self, bus_ids: pd.Series) -> NDArray[np.intp]:
        return np.array([self.buses.index.get_loc(bus) for bus in bus_ids], np.intp)

    def by_bus(self, values: pd.Series | pd.DataFrame) -> Reals:
        """Adds up what is given by unit."""
        sums = values.groupby(self.units["Bus ID"]).sum()
        return np.asarray(sums.reindex(self.buses.index, fill_value=0), np.float64)

    def load(self) -> Hourly:
        """The buses of an area share its load."""
        area, mw = self.buses["Area"], self.buses["MW Load"]
        share = (mw / mw.groupby(area).transform("sum")).to_numpy()
        of_areas = self.series("Load", "regional_Load")[area.astype(str)].to_numpy()
        return Hourly.of_power(of_areas.T * share[:, None], 4000)

    def weather(self, kind: str) -> Hourly:
        """The plants' availability, weighted at each bus by the inverse cube of km + 5."""
        output = self.series(kind, kind.lower())
        plants = self.units.loc[output.columns]
        at = positions(self.buses["lat"].to_numpy(), self.buses["lng"].to_numpy(), true_at=35)
        km = np.linalg.norm(at[:, None] - at[self.places(plants["Bus ID"])], axis=2)
        weights = (km + 5) ** -3.0
        weights /= weights.sum(axis=1, keepdims=True)
        return Hourly.of_shares(weights @ (output / plants["PMax MW"]).to_numpy().T)

    def branches(self) -> pd.DataFrame:
        ac, dc = self.table("SourceData/branch.csv"), self.table("SourceData/dc_branch.csv")
        ohms = ac["X"] * VOLTAGE_KV**2 / BASE_MVA
        ac = ac.assign(is_dc=False, mw=ac["Cont Rating"], siemens=1 / ohms)
        both = pd.concat([ac, dc.assign(is_dc=True, mw=dc["MW Load"], siemens=0.0)])
        ends = {"start": self.places(both["From Bus"]), "end": self.places(both["To Bus"])}
        return both[["is_dc", "mw", "siemens"]].assign(**ends)


def read_system(folder: Path) -> System:
    source = Checkout(folder)
    kinds, capacity = source.units["Unit Type"], source.units["PMax MW"]
    rivers, reservoirs = kinds.index[kinds == "ROR"], kinds.index[kinds == "HYDRO"]
    water = source.series("Hydro", "hydro").T
    storage = source.table("SourceData/storage.csv").set_index("GEN UID")
    river_mw = source.by_bus(capacity[rivers])
    river_share = source.by_bus(water.loc[rivers]) / np.maximum(river_mw, 1e-9)[:, None]
    return System(
        latitude=source.buses["lat"].to_numpy(),
        longitude=source.buses["lng"].to_numpy(),
        load=source.load(),
        availability={
            "onwind": source.weather("WIND"),
            "solar": source.weather("PV"),
            "ror": Hourly.of_shares(river_share),
        },
        river_mw=river_mw,
        reservoir_mw=source.by_bus(capacity[reservoirs]),
        reservoir_mwh=1000 * source.by_bus(storage.loc[reservoirs, "Max Volume GWh"]),
        inflow=Hourly.of_power(source.by_bus(water.loc[reservoirs]), 1000),
        branches=source.branches(),
    )
