"""The ladder's models, from a made-up checkout of three buses in RTS-GMLC's layout."""

import importlib.util
import sys
import tempfile
import unittest
from pathlib import Path

if importlib.util.find_spec("pypsa") is None:
    print("skipped: PyPSA is not installed")
    sys.exit(77)

import numpy as np
from ladder_network import datasets_of, merge_buses, network_of
from rts_gmlc import read_system

TABLES = {
    "bus": "Bus ID,MW Load,Area,lat,lng\n11,30,1,35,-110\n12,10,1,35.1,-110\n21,5,2,38,-110",
    "gen": "GEN UID,Bus ID,Unit Type,PMax MW\nw1,11,WIND,100\nw2,21,WIND,50\np,12,PV,10\n"
    "h1,21,HYDRO,20\nh2,21,HYDRO,30\nr,12,ROR,40\nc,11,CT,99",
    "storage": "GEN UID,Max Volume GWh\nh1,0.1\nh2,0.4\nother,7",
    "branch": "From Bus,To Bus,X,Cont Rating\n11,12,0.1,10\n12,21,0.1,70\n21,11,0.4,30",
    "dc_branch": "From Bus,To Bus,MW Load\n11,21,25",
}
SERIES = {  # the second row is of the leap day
    "Load/DAY_AHEAD_regional_Load": ("1,2", "400,50", "999,999", "200,100"),
    "WIND/DAY_AHEAD_wind": ("w1,w2", "80,10", "1,1", "0.5,0.25"),
    "PV/DAY_AHEAD_pv": ("p", "0", "1", "6"),
    "Hydro/DAY_AHEAD_hydro": ("h1,r,h2", "4,10,6", "1,1,1", "15,20,25"),
}
DATES = "Year,Month,Day,Period", "2020,2,28,24", "2020,2,29,1", "2020,3,1,1"


class Ladder(unittest.TestCase):
    def setUp(self):
        files = {f"SourceData/{name}": text for name, text in TABLES.items()}
        for name, rows in SERIES.items():
            lines = map(",".join, zip(DATES, rows, strict=True))
            files[f"timeseries_data_files/{name}"] = "\n".join(lines)
        with tempfile.TemporaryDirectory() as folder:
            for name, text in files.items():
                path = Path(folder, "RTS_Data", f"{name}.csv")
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_text(text)
            self.system = read_system(Path(folder))

    def test_series_are_shared_among_the_buses(self):
        load, wind = self.system.load, self.system.availability["onwind"]
        by_bus = load.steps * load.step_size[:, None]
        np.testing.assert_allclose(by_bus, [[300, 150], [100, 50], [50, 100]])
        np.testing.assert_array_equal(wind.steps, [[800, 5], [800, 5], [200, 5]])

    def test_near_buses_merge_first(self):
        for nodes, expected in (3, [0, 1, 2]), (2, [0, 0, 1]), (1, [0, 0, 0]):
            self.assertEqual(list(merge_buses(self.system, nodes)[0]), expected)

    def test_two_nodes(self):
        network = network_of(self.system, nodes=2, hours=2, step=1)
        np.testing.assert_allclose(network.loads_t.p_set, [[400, 50], [200, 100]])
        available = network.generators_t.p_max_pu
        np.testing.assert_allclose(available["n0 onwind"], [0.8, 0])  # 0.005 is too little
        np.testing.assert_allclose(available["n0 ror"], [0.25, 0.5])
        self.assertEqual(network.generators.p_nom_max["n0 solar"], 1600)
        self.assertEqual(list(network.storage_units.max_hours), [10])
        np.testing.assert_allclose(network.storage_units_t.inflow["n1 hydro"], [10, 40])
        self.assertEqual(list(network.lines.s_nom_min), [100])
        self.assertAlmostEqual(network.lines.x["AC 0-1"], 0.08 * 380**2 / 100)
        self.assertEqual(network.links.p_nom_min["DC 0-1"], 25)

        lp = datasets_of(network)
        self.assertEqual(len(lp["row_start"]), len(lp["row_upper"]) + 1)
        cap = np.isclose(lp["row_upper"], 0.05 * 8760 * 375 * 0.198 / 0.58)
        (row,) = np.flatnonzero(cap & np.isinf(lp["row_lower"]))
        emissions = lp["value"][lp["row_start"][row] : lp["row_start"][row + 1]]
        np.testing.assert_allclose(
            sorted(emissions), np.repeat([1 / 0.58, 1 / 0.41], 4) * 4380 * 0.198
        )


if __name__ == "__main__":
    unittest.main()
