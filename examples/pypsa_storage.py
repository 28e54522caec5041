"""Plans a two-node power system with storage in PyPSA, and solves a week of it with aapdlp."""

import numpy as np
import pandas as pd
import pypsa

import aapdlp.linopy  # noqa: F401 (it gives PyPSA the solver's name)


def build_network(hours: int = 168) -> pypsa.Network:
    rng = np.random.default_rng(1)
    day = 2 * np.pi * np.arange(hours) / 24
    wind = np.clip(0.4 + 0.3 * np.sin(day / 3.3) + rng.normal(0, 0.08, hours), 0, 1)
    sun = np.clip(-np.cos(day), 0, 1) * rng.uniform(0.7, 1, hours)
    demand = 800 - 200 * np.cos(day) + rng.normal(0, 20, hours)

    network = pypsa.Network()
    network.set_snapshots(pd.date_range("2030-06-03", periods=hours, freq="h"))
    network.add("Carrier", "AC")
    network.add("Bus", ["coast", "city"])
    network.add("Line", "link", bus0="coast", bus1="city", x=0.1, r=0.01, s_nom=600)
    network.add("Load", "demand", bus="city", p_set=demand)
    # Costs of capacity are in EUR/MW a week; those of running are in EUR/MWh.
    weeks = hours / 168
    network.add(
        "Generator",
        ["wind", "solar", "gas"],
        bus=["coast", "city", "city"],
        p_nom_extendable=True,
        capital_cost=weeks * np.array([2100, 900, 1000]),
        marginal_cost=[0.5, 0.1, 95],
        p_max_pu=np.column_stack([wind, sun, np.ones(hours)]),
    )
    network.add(
        "StorageUnit",
        "battery",
        bus="city",
        p_nom_extendable=True,
        capital_cost=weeks * 1300,
        marginal_cost=0.2,
        max_hours=4,
        efficiency_store=0.95,
        efficiency_dispatch=0.95,
        cyclic_state_of_charge=True,
    )
    return network


if __name__ == "__main__":
    network = build_network()
    status, condition = network.optimize(solver_name="aapdlp", include_objective_constant=False)
    if condition != "optimal":
        raise SystemExit(f"The solve ended with {status}, {condition}.")
    print(f"Cost: {network.objective:,.0f} EUR")
    print("MW built:", network.generators.p_nom_opt.round().to_dict())
    print("MW of storage:", network.storage_units.p_nom_opt.round().to_dict())
    print("Mean EUR/MWh:", network.buses_t.marginal_price.mean().round(2).to_dict())
