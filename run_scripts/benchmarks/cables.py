"""Our collection grids beside the published ones of the IEA Wind 740-10-MW plants, and beside OptiWindNet's.

The plants are those of github.com/IEAWindTask37/IEA-Wind-740-10-ROWP (Kainz et al. 2024).
"""

import argparse
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import harness
import numpy as np

RATING = 10e6  # W


def load(path):
    """The turbines' and the substation's positions, the edges with their types, and the cross-sections."""
    import yaml

    plant = yaml.load(Path(path).read_text(), yaml.BaseLoader)  # which passes over !include
    points, substations = (
        np.array([part["coordinates"][axis] for axis in "xy"], dtype=float).T
        for part in (plant["layouts"]["initial_layout"], plant["electrical_substations"])
    )
    grid = plant["electrical_collection_array"]
    return (
        points,
        substations,
        np.array(grid["edges"], dtype=int),
        [float(x) for x in grid["cables"]["cross_section"]],
    )


def timed(call, repeats):
    """The result, and the median CPU time of a call."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = call()
        times.append(time.process_time() - start)
    return result, float(np.median(times))


def peer(path, cables):
    """OptiWindNet's default heuristic, with the set-up that each new layout needs."""
    from optiwindnet.api import WindFarmNetwork

    points, substations, *_ = load(path)

    def routed():
        network = WindFarmNetwork([tuple(cable) for cable in cables], points, substations)
        network.optimize()
        return network

    routed()
    network, seconds = timed(routed, 5)
    return {"length": float(network.length()), "cost": float(network.cost()), "seconds": seconds}


def compare(path, options):
    """Rows of a label, a length, a cost and a time. The published network comes first."""
    from wfopt_mdao.economics.cables import EFFORTS, network_faults, route
    from wfopt_mdao.plant.cables import CATALOGUE, Collection

    points, substations, edges, sections = load(path)
    three = Collection(
        substations, catalogue=[cable for cable in CATALOGUE if cable.cross_section in sections]
    )
    nodes, prices = np.vstack([points, substations]), three.laid_prices
    lengths = np.hypot(*(nodes[edges[:, 0]] - nodes[edges[:, 1]]).T)
    yield "published", lengths.sum(), lengths @ prices[edges[:, 2]], None
    runs = [(effort, three, effort) for effort in EFFORTS[: 2 if options.quick else None]]
    if not options.quick:
        one_price = [replace(cable, price=1) for cable in three.catalogue]
        runs += [("best, for least length", replace(three, catalogue=one_price), "best")]
        runs += [("best, from the whole catalogue", Collection(substations), "best")]
    for label, collection, effort in runs:
        route(points[:9], None, RATING, collection, effort)  # loads the compiled code
        call = partial(route, points, None, RATING, collection, effort)
        network, seconds = timed(call, {"quick": 51, "normal": 3, "best": 1}[effort])
        if faults := network_faults(network):
            raise SystemExit(faults[0])
        at_three = network.lengths @ prices[np.searchsorted(three.capacities, network.loads).clip(max=2)]
        yield label, network.length, at_three if label.endswith("length") else network.cost, seconds
    if options.peer_python:
        cables = list(zip((three.capacities // RATING).astype(int).tolist(), prices.tolist(), strict=True))
        found = harness.run(options.peer_python, peer, path=str(path), cables=cables)
        yield "OptiWindNet's heuristic", found["length"], found["cost"], found["seconds"]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder with ROWP_Regular.yaml and ROWP_Irregular.yaml")
    parser.add_argument("--quick", action="store_true", help="leave out the best effort")
    parser.add_argument("--peer-python", type=Path, help="a Python that has optiwindnet (default: no peer)")
    options = parser.parse_args()
    rows = []
    for name in ("Regular", "Irregular"):
        if not (path := options.data / f"ROWP_{name}.yaml").is_file():
            parser.error(f"there is no file {path}")
        found = list(compare(path, options))
        for label, length, cost, seconds in found:
            figures = f"{length / 1e3:.2f}", f"{length / found[0][1] - 1:+.2%}", f"{cost / 1e6:.2f}"
            rows.append([f"{name}, {label}", *figures, "" if seconds is None else f"{seconds * 1e3:,.1f}"])
    print(harness.machine())
    harness.print_table(["Network", "km", "Against published", "M€", "CPU, ms"], rows)


if __name__ == "__main__":
    harness.serve(peer)
    main()
