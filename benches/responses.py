"""How well `adaptive` plays beside `fixed`, `replan` and `hindsight`, and how long it takes.

usage: python benches/responses.py [FOLDER] [skill|awkward|speed]...
"""

import json
import random
import statistics
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from awkward_models import awkward_model, restated
from command import harvestflow, run_parts
from record import row, table

ROOT = Path(__file__).parent.parent
RELEASED = ROOT / "tests" / "data" / "format-1"
Files = list[object]
Result = dict[str, Any]


def examples() -> dict[str, Files]:
    plans = {"tomato": "tomato-sound", "sugar": "sugar", "maltings": "maltings"}
    return {
        name: [
            ROOT / f"models/{name}.yaml",
            ROOT / f"plans/{plan}.yaml",
            "--shocks",
            ROOT / f"models/{name}-shocks.yaml",
        ]
        for name, plan in plans.items()
    }


def works(folder: Path, name: str) -> Files:
    return [folder / f"{name}.yaml", folder / f"{name}.design.yaml", "--shocks", folder / "works-shocks.yaml"]


def results(files: Files, responses: str, runs: int, *flags: object) -> list[Result]:
    ran = harvestflow("stress", *files, "--response", responses, "--runs", runs, *flags)
    return list(ran.result["results"])


def closed(fixed: Result, other: Result, hindsight: Result) -> float:
    """The share of the way in mean gain from `fixed` to `hindsight`."""
    return float((other["gain"]["mean"] - fixed["gain"]["mean"]) / (hindsight["gain"]["mean"] - fixed["gain"]["mean"]))


def demand_risk(result: Result) -> float:
    return float(result["broken"]["demand"]["share"])


def skill(folder: Path) -> None:
    tomato = [RELEASED / "models/tomato.yaml", RELEASED / "plans/tomato-sound.yaml"]
    cases: dict[str, Files] = examples() | {
        "tomato, as a simple chain": [*tomato, "--shocks", RELEASED / "models/tomato-shocks.yaml"],
        "maltings, as a simple chain": [RELEASED / "models/maltings.yaml", RELEASED / "plans/maltings.yaml"],
    }
    for name in ("size3-paper", "size3-extended", "size4-paper", "size4-extended"):
        cases[name] = [folder / f"{name}.yaml", folder / f"{name}.plan.yaml", "--shocks", folder / "shocks.yaml"]
    cases |= {name: works(folder, name) for name in ("works2", "works3")}
    table("Model", "From `fixed` to `hindsight`", "`adaptive` closes", "Demand unmet", "With `hindsight`")
    for name, files in cases.items():
        runs = 100 if name == "works3" else 600
        fixed, adaptive, hindsight = results(files, "fixed,adaptive,hindsight", runs)
        distance = 1 - fixed["gain"]["mean"] / hindsight["gain"]["mean"]
        risks = (f"{demand_risk(result):.1%}" for result in (adaptive, hindsight))
        row(name, f"{distance:.1%} of the gain", f"{closed(fixed, adaptive, hindsight):.1%}", *risks)


@dataclass
class Skill:
    """By response: the share of the way that it closes, and how much more often than `hindsight` it fails a customer."""

    seed: int
    closes: dict[str, float]
    more_unmet: dict[str, float]


def skill_on(seed: int) -> Skill | None:
    """`None` where no plan works, or where hindsight gains under 1% more than `fixed`, so that a share means little."""
    dice = random.Random(f"units {seed}")
    money, quantity = (10.0 ** dice.randint(-6, 6), 10.0 ** dice.randint(-3, 6)) if seed % 3 else (1.0, 1.0)
    with tempfile.TemporaryDirectory() as folder:
        model = Path(folder, "model.yaml")
        model.write_text(json.dumps(restated(awkward_model(seed), money, quantity)))
        plan = Path(folder, "plan.yaml")
        if not harvestflow("plan", model, "--method", "greedy", "--threads", 1, "-o", plan).result["feasible"]:
            return None
        fixed, *others, hindsight = results([model, plan], "fixed,adaptive,replan,hindsight", 100, "--threads", 1)
    if hindsight["gain"]["mean"] - fixed["gain"]["mean"] <= 0.01 * abs(hindsight["gain"]["mean"]):
        return None
    closes = {other["response"]: closed(fixed, other, hindsight) for other in others}
    return Skill(seed, closes, {other["response"]: demand_risk(other) - demand_risk(hindsight) for other in others})


def awkward(_: Path, count: int = 100) -> None:
    found: list[Skill] = []
    drawn = 0
    with ThreadPoolExecutor(2) as pool:
        while len(found) < count:
            seeds = range(drawn, drawn + count - len(found))
            found += [one for one in pool.map(skill_on, seeds) if one]
            drawn = seeds.stop
    print(f"{count} models of {drawn} drawn")
    table("Response", "Closes, median", "Tenth worst", "Worst", "More demand unmet, median", "Worst", "Worst seeds")
    for name in ("adaptive", "replan"):
        closes = sorted((one.closes[name], one.seed) for one in found)
        unmet = sorted((one.more_unmet[name], one.seed) for one in found)
        shares = (statistics.median(share for share, _ in closes), closes[9][0], closes[0][0])
        points = (statistics.median(share for share, _ in unmet), unmet[-1][0])
        figures = [f"{share:.0%}" for share in shares] + [f"{100 * share:.0f} points" for share in points]
        row(f"`{name}`", *figures, f"{closes[0][1]}, {unmet[-1][1]}")


def seconds_a_run(files: Files, response: str, runs: int) -> float:
    """On one thread, without the set-up."""
    few, many = (
        harvestflow("stress", *files, "--response", response, "--runs", count, "--threads", 1).seconds
        for count in (runs, 3 * runs)
    )
    return (many - few) / (2 * runs)


def speed(folder: Path) -> None:
    table("Model", "10,000 futures with `adaptive`", "Memory")
    for name, files in examples().items():
        ran = harvestflow("stress", *files, "--runs", 10_000)
        row(name, f"{ran.seconds:.1f} s", f"{ran.megabytes:.0f} MB")
    table("Model", "`adaptive`, a run", "`replan`, a run", "Times as fast")
    for name, files in [*examples().items(), ("works3", works(folder, "works3"))]:
        runs = 6 if name == "works3" else 50
        adaptive = seconds_a_run(files, "adaptive", 20 * runs)
        replan = seconds_a_run(files, "replan", runs)
        row(name, f"{1e3 * adaptive:.1f} ms", f"{1e3 * replan:.0f} ms", f"{replan / adaptive:.0f}")


if __name__ == "__main__":
    run_parts(__doc__, skill, awkward, speed)
