"""A rung of the ladder: PyPSA's capacity expansion of RTS-GMLC, merged to fewer nodes.

Wind, solar, gas, batteries, hydrogen and the grid may be built, under a cap on emissions. Hydro is
as it stands. Costs, efficiencies and siting limits are assumed. Units are MW, MWh and EUR a year.
"""

from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pypsa
from numpy.typing import NDArray
from rts_gmlc import VOLTAGE_KV, Reals, System, positions


class Technology(NamedTuple):
    capital_cost: float = 0
    marginal_cost: float = 0
    efficiency: float = 1


# The order of the components is that of the LP's columns, and of the draws of noise.
GENERATORS = {
    "shed": Technology(marginal_cost=10_000),
    "onwind": Technology(102_000, 1.4),
    "solar": Technology(48_000, 0.01),
    "ror": Technology(),
    "OCGT": Technology(48_000, 64.7, 0.41),
    "CCGT": Technology(105_000, 46.8, 0.58),
}
STORES = {  # the cost of a MWh, the charger and the discharger
    "battery": (13_000, Technology(25_000, efficiency=0.98), Technology(efficiency=0.98)),
    "H2": (150, Technology(190_000, efficiency=0.62), Technology(110_000, efficiency=0.5)),
}
GAS_PLANTS = ["OCGT", "CCGT"]
SITING_MW_A_BUS = {"onwind": 400.0, "solar": 800.0}
HYDRO_EFFICIENCY = 0.9
AC_COST_A_KM, DC_COST_A_KM, CONVERTER_COST = 43, 100, 15_000
DETOUR = 1.25  # a line's length over the straight distance
TONNES_A_MWH_OF_GAS = 0.198
EMISSION_CAP = 0.05  # of what CCGTs alone would emit
HOURS_A_YEAR = 8760
SEED = 174

pypsa.options.api.legacy_string_dtype = True  # its default, which it warns of unless it is set


def merge_buses(system: System, nodes: int) -> tuple[NDArray[np.intp], Reals]:
    """Ward's clustering along the branches, by load. Returns each bus's node, and their centres."""
    centre = positions(system.latitude, system.longitude, system.latitude.mean())
    weight = system.load.steps.mean(axis=1) * system.load.step_size
    weight = weight + 0.1 * weight.mean()  # so that a bus without load counts too
    leader = np.arange(len(weight))
    ends = system.branches[["start", "end"]].to_numpy()

    def added_variance(pair: list[int]) -> float:
        a, b = pair
        return float(np.square(centre[a] - centre[b]).sum() / (1 / weight[a] + 1 / weight[b]))

    while len(set(leader)) > nodes:
        a, b = min(([a, b] for a, b in leader[ends] if a != b), key=added_variance)
        centre[a] = (weight[a] * centre[a] + weight[b] * centre[b]) / (weight[a] + weight[b])
        weight[a] += weight[b]
        leader[leader == b] = a
    leaders = np.unique(leader)
    return np.searchsorted(leaders, leader), centre[leaders]


class Parts:
    """Collects components, since PyPSA is slow to add them one by one."""

    def __init__(self, hours: NDArray[np.intp]) -> None:
        self.hours = hours
        self.static: defaultdict[str, dict[str, dict[str, Any]]] = defaultdict(dict)
        self.hourly: defaultdict[tuple[str, str], dict[str, Reals]] = defaultdict(dict)

    def add(self, kind: str, name: str, **attributes: Any) -> None:
        self.static[kind][name] = {}
        for key, value in attributes.items():
            if isinstance(value, np.ndarray):
                self.hourly[kind, key][name] = value[self.hours]
            else:
                self.static[kind][name][key] = value

    def network(self) -> pypsa.Network:
        network = pypsa.Network()
        network.set_snapshots(self.hours)
        for kind, components in self.static.items():
            defaults = network.components[kind].defaults["default"]
            keys = {key for attributes in components.values() for key in attributes}
            columns = {
                key: [attributes.get(key, defaults[key]) for attributes in components.values()]
                for key in sorted(keys)
            }
            network.add(kind, list(components), **columns)
        for (kind, key), series in self.hourly.items():
            table = pd.DataFrame(series, network.snapshots).rename_axis(columns="name")
            network.components[kind].dynamic[key] = table
        return network


def add_generators(parts: Parts, node: str, system: System, buses: NDArray[np.bool_]) -> None:
    sizes: dict[str, dict[str, Any]] = {gas: {"p_nom_extendable": True} for gas in GAS_PLANTS}
    sizes["shed"] = {"p_nom": system.load.total(buses)[parts.hours].max()}
    sites = {name: np.full(len(buses), mw) for name, mw in SITING_MW_A_BUS.items()}
    for name, by_bus in (sites | {"ror": system.river_mw}).items():
        if (mw := by_bus[buses].sum()) == 0:
            continue
        share = system.availability[name].total(buses, by_bus / mw)
        sizes[name] = (
            {"p_nom_max": mw, "p_nom_extendable": True} if name in sites else {"p_nom": mw}
        )
        sizes[name]["p_max_pu"] = np.where(share < 0.01, 0, share)
    for name, technology in GENERATORS.items():
        if name in sizes:
            attributes = technology._asdict() | sizes[name]
            parts.add("Generator", f"{node} {name}", bus=node, carrier=name, **attributes)


def add_storage(parts: Parts, node: str, system: System, buses: NDArray[np.bool_]) -> None:
    for name, (cost, charger, discharger) in STORES.items():
        store = f"{node} {name}"
        parts.add("Bus", store, carrier=name)
        size = {"e_nom_extendable": True, "e_cyclic": True, "capital_cost": cost}
        parts.add("Store", store, bus=store, carrier=name, **size)
        for way, source, sink, link in (
            ("in", node, store, charger),
            ("out", store, node, discharger),
        ):
            attributes = link._asdict() | {"carrier": name, "p_nom_extendable": True}
            parts.add("Link", f"{store} {way}", bus0=source, bus1=sink, **attributes)
    if (mw := system.reservoir_mw[buses].sum()) > 0:
        parts.add(
            "StorageUnit",
            f"{node} hydro",
            bus=node,
            carrier="hydro",
            p_nom=mw,
            p_min_pu=0,
            max_hours=system.reservoir_mwh[buses].sum() / mw,
            inflow=system.inflow.total(buses),
            efficiency_store=0,
            efficiency_dispatch=HYDRO_EFFICIENCY,
            cyclic_state_of_charge=True,
        )


def add_corridors(parts: Parts, system: System, node_of: NDArray[np.intp], centre: Reals) -> None:
    """The branches between two nodes become one line or link, which may grow."""
    ends = node_of[system.branches[["start", "end"]].to_numpy()]
    branches = system.branches.assign(start=ends.min(axis=1), end=ends.max(axis=1))
    corridors = branches.query("start != end").groupby(["start", "end", "is_dc"]).sum()
    for (a, b, is_dc), mw, siemens in corridors[["mw", "siemens"]].itertuples():
        km = max(DETOUR * float(np.linalg.norm(centre[a] - centre[b])), 1)
        route = {"bus0": f"n{a}", "bus1": f"n{b}", "length": km}
        if is_dc:
            cost = DC_COST_A_KM * km + CONVERTER_COST
            size = {"p_nom_min": mw, "p_nom_extendable": True, "p_min_pu": -1}
            parts.add("Link", f"DC {a}-{b}", carrier="DC", capital_cost=cost, **route, **size)
        else:
            size = {"s_nom_min": mw, "s_nom_extendable": True, "s_max_pu": 0.7}
            size |= {"x": 1 / siemens, "r": 0.12 / siemens, "capital_cost": AC_COST_A_KM * km}
            parts.add("Line", f"AC {a}-{b}", carrier="AC", **route, **size)


def break_ties(network: pypsa.Network) -> None:
    """Equal plants and routes would give the LP many optima."""
    random = np.random.default_rng(SEED)
    for kind in ("Generator", "Link", "Store", "StorageUnit"):
        table = network.components[kind].static
        table["marginal_cost"] += random.uniform(0.009, 0.011, len(table))
    lines = network.components["Line"].static
    lines["capital_cost"] += random.uniform(0.09, 0.11, len(lines)) * lines["length"]


def network_of(system: System, nodes: int, hours: int, step: int) -> pypsa.Network:
    """On every step-th of the first hours, weighted to make a year. It holds its linopy model."""
    parts = Parts(np.arange(0, hours, step))
    for carrier in [*GENERATORS, *STORES, "hydro", "AC", "DC"]:
        parts.add("Carrier", carrier, co2_emissions=TONNES_A_MWH_OF_GAS * (carrier in GAS_PLANTS))
    node_of, centre = merge_buses(system, nodes)
    names = [f"n{number}" for number in range(nodes)]
    for number, node in enumerate(names):
        buses = node_of == number
        parts.add("Bus", node, carrier="AC", v_nom=VOLTAGE_KV)
        parts.add("Load", node, bus=node, p_set=system.load.total(buses))
        add_generators(parts, node, system, buses)
        add_storage(parts, node, system, buses)
    add_corridors(parts, system, node_of, centre)
    network = parts.network()

    weightings = network.snapshot_weightings
    weightings["objective"] = weightings["generators"] = HOURS_A_YEAR / len(parts.hours)
    weightings["stores"] = float(step)
    demand = HOURS_A_YEAR * network.loads_t.p_set.mean().sum()
    cap = EMISSION_CAP * (demand * TONNES_A_MWH_OF_GAS / GENERATORS["CCGT"].efficiency)
    limit = {"carrier_attribute": "co2_emissions", "sense": "<=", "constant": cap}
    network.add("GlobalConstraint", "CO2", **limit)
    break_ties(network)

    model = network.optimize.create_model(include_objective_constant=False)
    _, _, discharger = STORES["battery"]
    for node in names:  # a battery has one inverter for both ways
        size_in = model["Link-p_nom"].sel(name=f"{node} battery in", drop=True)
        size_out = model["Link-p_nom"].sel(name=f"{node} battery out", drop=True)
        model.add_constraints(size_in == discharger.efficiency * size_out, name=f"{node} inverter")
    return network


def datasets_of(network: pypsa.Network) -> dict[str, NDArray[Any]]:
    """What linopy hands to a solver, by the names of docs/hdf5.md."""
    network.model.constraints.sanitize_zeros()
    network.model.constraints.sanitize_infinities()
    lp = network.model.matrices
    by_rows = lp.A.tocsr()
    return {
        "cost": lp.c,
        "lower": lp.lb,
        "upper": lp.ub,
        "row_lower": np.where(lp.sense == "<", -np.inf, lp.b),
        "row_upper": np.where(lp.sense == ">", np.inf, lp.b),
        "row_start": by_rows.indptr,
        "column": by_rows.indices,
        "value": by_rows.data,
    }
