"""Cirillo 2018, chapter 6.3: rank ways to place turbines over seeds and cases, by SAW and TOPSIS."""

import argparse
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from wfopt_mdao import Case, InputError, load_case, optimize
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.geometry.placing.rules import Rules
from wfopt_mdao.geometry.placing.spots import legal_spots
from wfopt_mdao.geometry.placing.starts import STARTS, mixed_start
from wfopt_mdao.optimization.methods.evolution.ranking import WEIGHTS, criteria, decision_matrix, saw, topsis
from wfopt_mdao.optimization.result import Result
from wfopt_mdao.plant.evolution import GRID_STARTS, EvolutionSettings
from wfopt_mdao.plant.regular import RegularSettings
from wfopt_mdao.plant.settings import OptimizeSettings, SearchBudget
from wfopt_mdao.plant.topology import TopologySettings

RANDOM_LAYOUTS = 100  # enough for the mean and deviation that eq. 6.5 needs


def methods(quick: bool) -> dict[str, OptimizeSettings]:
    """Ours, then the blocks of table 6.1, with its two hybrid starts as one."""
    blocks = [("ga", "grid", start) for start in GRID_STARTS] + [("de", "static", "mixed")]
    for algorithm in ("ga", "pso", "de"):
        blocks += [(algorithm, "static", start) for start in ("random", "random-inside", "smart-random")]
        blocks += [(algorithm, handling, "smart-random") for handling in ("dynamic", "adaptive", "repair")]
    ours = {
        "default search": OptimizeSettings(search=SearchBudget(2, 0) if quick else None),
        "stages": OptimizeSettings(search=False),
        "regular": OptimizeSettings(regular=RegularSettings(compare=False)),
        "topology": OptimizeSettings(topology=TopologySettings()),
    }
    evolved = {
        " ".join(block): OptimizeSettings(
            evolution=EvolutionSettings(*block, generations=4 if quick else 1000)
        )
        for block in sorted(blocks)
    }
    if quick:
        return {name: (ours | evolved)[name] for name in ("default search", "ga repair smart-random")}
    return ours | evolved


def loss(result: Result) -> float:
    """The wake loss in %. An evolution is credited only with what it bred, not with the first start."""
    return 100 * (1 - (result.details.get("evolved_aep_gwh") or result.aep_gwh) / result.aep_no_wake_gwh)


def violation(result: Result) -> float:
    """In m; of an evolution's fittest layout before it was mended."""
    ours = 0.0 if result.feasible else result.boundary_violation_m + result.spacing_violation_m
    return result.details.get("violation_m", ours)


def random_losses(case: Case, start: str) -> list[float]:
    rules, flow, rng = Rules(case), FarmFlow(case), np.random.default_rng(0)
    spots, draw = legal_spots(rules, 2000, rng), (STARTS | {"mixed": mixed_start})[start]
    layouts = (draw(rules, spots, case.count, rng).T.copy() for _ in range(RANDOM_LAYOUTS))
    return [100 * (1 - flow.energy(x, y).aep / flow.free_energy(x, y).aep) for x, y in layouts]


def measure(name: str, ways: dict[str, OptimizeSettings], seeds: int, seconds: float) -> np.ndarray:
    """The five criteria of each method on one case, from no given layout."""
    case = load_case(name)
    case, luck, rows = replace(case, layout=None, count=case.count), {}, []
    for label, settings in ways.items():
        start = settings.evolution.first_start if settings.evolution else "smart-random"
        if start not in luck:
            luck[start] = random_losses(case, start)
        asked = replace(case, optimize=settings)
        optimize(asked, time_limit=seconds)  # compiles, which is not the method's speed
        runs = [optimize(asked, seed, time_limit=seconds) for seed in range(seeds)]
        measures = np.array([[loss(run), violation(run), run.seconds] for run in runs])
        rows.append(criteria(*measures.T, luck[start]))
        print(f"{name}, {label}: wakes take {rows[-1][0]:.2f} %", file=sys.stderr, flush=True)
    return np.array(rows)


def table(header: list[str], rows: list[list[str]]) -> str:
    lines = [header, ["---", *["--:"] * (len(header) - 1)], *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def report(names: list[str], labels: list[str], measures: np.ndarray) -> str:
    header = ["Wake loss, %", "Violation, m", "Deviation, %", "Seconds", "Odds of luck"]
    parts = [
        table(
            [name, *header],
            [[label, *(f"{v:.4g}" for v in row)] for label, row in zip(labels, rows, strict=True)],
        )
        for name, rows in zip(names, measures, strict=True)
    ]
    scores = decision_matrix(measures)
    totals = np.column_stack([topsis(scores), saw(scores), saw(decision_matrix(measures, order=1))])
    ranked = [[labels[k], *(f"{v:.3f}" for v in (*totals[k], *scores[k]))] for k in np.argsort(-totals[:, 0])]
    parts.append(table(["Method", "TOPSIS", "SAW", "SAW by sum", *map(str.capitalize, WEIGHTS)], ranked))
    return "\n".join(parts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["iea37-16", "iea37-cs3"], help="names or files")
    parser.add_argument("--seeds", type=int, default=5, help="runs of each method on each case, 2 or more")
    parser.add_argument("--time-limit", type=float, default=10.0, help="seconds for each run")
    parser.add_argument("--out", type=Path, help="a Markdown file for the tables")
    parser.add_argument("--quick", action="store_true", help="two methods, two seeds and the first case")
    options = parser.parse_args()
    if options.seeds < 2:
        parser.error("--seeds must be 2 or more, to measure precision")
    names, seeds = (options.cases[:1], 2) if options.quick else (options.cases, options.seeds)
    ways = methods(options.quick)
    try:
        measures = np.array([measure(name, ways, seeds, options.time_limit) for name in names])
    except InputError as error:
        parser.error(str(error))
    print(text := report(names, list(ways), measures), end="")
    if options.out:
        options.out.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
