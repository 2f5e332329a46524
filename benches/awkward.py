"""`exact` and the default planner beside HiGHS, on small awkward models. Usage: awkward.py [COUNT [FIRST_SEED]]

HiGHS gets each model in its own plain units. We get two in three restated, with money from 1e-6 to 1e6 times and
quantities from 1e-3 to 1e6 times. The simulator judges HiGHS's design too, so the best gain is that of a real plan.
"""

import json
import random
import re
import statistics
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import highspy
from awkward_models import Model, awkward_model, restated
from command import binary, harvestflow
from record import row, table

METHODS = {"exact": ("--method", "exact"), "default": (), "default, `--bound`": ("--bound",)}


@dataclass
class Found:
    """Sums are in the model's plain units. The gain is `None` where the plan breaks a rule."""

    gain: float | None
    bound: float | None
    is_proven: bool
    seconds: float


def design_of(model: Model, values: dict[str, float]) -> Model:
    periods = model["calendar"]["years"] * model["calendar"]["seasons"]
    sites: dict[str, dict[str, Any]] = {}
    for kind in ("plant", "dc"):
        for site in model[f"{kind}s"]:
            if site.get("existing"):
                sites[site[kind]] = {kind: site[kind], "open": [0] * periods}
    chosen = [re.split(r"[(,)]", name) for name, value in values.items() if value > 0.5]
    for word, name, level, period, _ in (parts for parts in chosen if parts[0] in ("build_plant", "build_dc")):
        sites[name] = {word.removeprefix("build_"): name, "level": level, "built": int(period), "open": [0] * periods}
    for _, name, _, period, _ in (parts for parts in chosen if parts[0] in ("plant_open", "dc_open")):
        sites[name]["open"][int(period) - 1] = 1
    return {f"{kind}s": [site for site in sites.values() if kind in site] for kind in ("plant", "dc")}


def by_highs(model: Model, path: Path) -> Found:
    programme = path.with_suffix(".lp")
    harvestflow("export", path, "-o", programme)
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": 1e-8, "mip_feasibility_tolerance": 1e-8}
    for option, value in options.items():
        solver.setOptionValue(option, value)
    solver.readModel(str(programme))
    start = time.perf_counter()
    solver.run()
    seconds = time.perf_counter() - start
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return Found(None, None, False, seconds)
    values = dict(zip(solver.getLp().col_names_, solver.getSolution().col_value, strict=True))
    design = path.with_name("design.yaml")
    design.write_text(json.dumps(design_of(model, values)))
    judged = harvestflow("evaluate", path, design).result
    return Found(judged["gain"] if judged["feasible"] else None, solver.getInfo().mip_dual_bound, True, seconds)


def by_us(path: Path, money: float, flags: tuple[object, ...]) -> Found:
    ran = harvestflow("plan", path, "--threads", 1, *flags)
    gain = ran.result["gain"] / money if ran.result["feasible"] else None
    bound = None if ran.result["bound"] is None else ran.result["bound"] / money
    return Found(gain, bound, ran.result["optimal"], ran.seconds)


def solve(seed: int) -> dict[str, Found]:
    model = awkward_model(seed)
    dice = random.Random(f"units {seed}")
    money, quantity = (10.0 ** dice.randint(-6, 6), 10.0 ** dice.randint(-3, 6)) if seed % 3 else (1.0, 1.0)
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, "plain.yaml")
        plain.write_text(json.dumps(model))
        other = Path(folder, "restated.yaml")
        other.write_text(json.dumps(restated(model, money, quantity)))
        return {"HiGHS": by_highs(model, plain)} | {name: by_us(other, money, flags) for name, flags in METHODS.items()}


def best_gain(results: dict[str, Found]) -> float | None:
    return max((found.gain for found in results.values() if found.gain is not None), default=None)


def falls_short(figure: float | None, best: float, share: float) -> bool:
    """A cent allows for a best gain of 0."""
    return figure is None or figure < best - share * abs(best) - 0.01


def main(count: int = 300, first_seed: int = 0) -> None:
    """Models in which no method finds a plan that works count only towards the last column."""
    binary()
    drawn: dict[int, dict[str, Found]] = {}
    solved: dict[int, dict[str, Found]] = {}
    seed = first_seed
    with ProcessPoolExecutor(2) as pool:
        while len(solved) < count:
            seeds = range(seed, seed + count - len(solved))
            drawn |= zip(seeds, pool.map(solve, seeds), strict=True)
            solved = {seed: results for seed, results in drawn.items() if best_gain(results) is not None}
            seed = seeds.stop
    print(f"{count} models with a plan that works, of {seed - first_seed} drawn")
    table("Method", "Proven", "False bounds", "Within 0.1%", "Median time", "Longest", "Longest with no plan")
    faults = []
    for method in [*METHODS, "HiGHS"]:
        runs = [(seed, results[method], best_gain(results) or 0.0) for seed, results in solved.items()]
        unproven = [seed for seed, found, _ in runs if not found.is_proven]
        false = [seed for seed, found, best in runs if found.bound is not None and falls_short(found.bound, best, 2e-6)]
        missed = [seed for seed, found, best in runs if falls_short(found.gain, best, 1e-3)]
        seconds = [found.seconds for _, found, _ in runs]
        times = f"{statistics.median(seconds):.2f} s", f"{max(seconds):.1f} s"
        in_vain = max((results[method].seconds for seed, results in drawn.items() if seed not in solved), default=0)
        row(method, count - len(unproven), len(false), count - len(missed), *times, f"{in_vain:.1f} s")
        slowest = max((results[method].seconds, seed) for seed, results in drawn.items())[1]
        faults.append(f"{method}: unproven {unproven}, false {false}, missed {missed}, slowest {slowest}")
    print("\nSeeds", *faults, sep="\n")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
