"""Times `stress` on the benchmark models beside a NumPy port of `fixed`.

usage: python benches/stress.py [FOLDER] [speed|works|memory]...

With BEFORE naming an earlier build, `speed` also compares the time of `adaptive` with that build's.
"""

import json
import os
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# NumPy is measured on one core, and reads this when it is imported.
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from command import harvestflow, run_parts, timed
from files import Case, load
from numpy_fixed import Draws, Fixed, draw


def stress(folder: Path, name: str, response: str, *flags: object) -> list[object]:
    files = [folder / f"{name}.yaml", folder / f"{name}.plan.yaml", "--shocks", folder / "shocks.yaml"]
    return ["stress", *files, "--response", response, *flags]


def check_same_numbers(folder: Path, name: str, peer: Fixed) -> None:
    """On harvestflow's own draws, run by run."""
    model, runs = peer.case.model, 10
    replays = [harvestflow(*stress(folder, name, "fixed", "--replay", run + 1)).result for run in range(runs)]
    draws = Draws(np.ones((model.years, model.count("supplier"), runs)), *np.ones((2, model.years, runs)))
    for run, replay in enumerate(replays):
        for one in replay["draws"]:
            if one["shock"] == "harvest":
                draws.harvest[one["year"] - 1, model.names["supplier"][one["supplier"]], run] = one["value"]
            else:
                (draws.demand if one["shock"] == "demand" else draws.price)[one["year"] - 1, run] = one["value"]
    batched = harvestflow(*stress(folder, name, "fixed", "--runs", runs)).result["results"][0]
    for figure, values in peer.play(draws).items():
        np.testing.assert_allclose(values, [replay[figure] for replay in replays], rtol=1e-9)
        np.testing.assert_allclose(values.mean(), batched[figure]["mean"], rtol=1e-9)


def numpy_rate(folder: Path, peer: Fixed) -> float:
    """Runs a second with the batch size that suits it best, not counting reading, layout or statistics."""
    shocks, rng, rates = load(folder / "shocks.yaml"), np.random.default_rng(1), []
    for batch in (256, 1024, 4096):
        start = time.perf_counter()
        for _ in range(16384 // batch):
            peer.play(draw(peer.case, shocks, batch, rng))
        rates.append(16384 / (time.perf_counter() - start))
    return max(rates)


def rate(folder: Path, name: str, response: str, runs: int, threads: int) -> float:
    return runs / harvestflow(*stress(folder, name, response, "--runs", runs, "--threads", threads)).seconds


def rate_of_two_processes(folder: Path, name: str, runs: int) -> float:
    """What the machine's two cores give when the work shares nothing."""
    start = time.perf_counter()
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda _: rate(folder, name, "fixed", runs // 2, 1), range(2)))
    return runs / (time.perf_counter() - start)


def speed(folder: Path) -> None:
    print("| Model | NumPy | `fixed` | Times NumPy | Two threads | Two processes | `adaptive` | Times `fixed`'s time |")
    print("|---|---|---|---|---|---|---|---|")
    for name, runs in (("size4-extended", 4_000_000), ("size6-extended", 1_500_000)):
        peer = Fixed(Case(folder / f"{name}.yaml", folder / f"{name}.plan.yaml"))
        check_same_numbers(folder, name, peer)
        settings = (("fixed", runs, 1), ("fixed", runs, 2), ("adaptive", runs // 10, 1))
        # In turns, and the best of each, since the speed of a shared machine drifts.
        rounds = [
            [numpy_rate(folder, peer), *(rate(folder, name, *each) for each in settings)]
            + [rate_of_two_processes(folder, name, runs)]
            for _ in range(5)
        ]
        theirs, one, two, adaptive, apart = np.max(rounds, axis=0)
        ours = f"{one:,.0f} | {one / theirs:.1f} | × {two / one:.2f} | × {apart / one:.2f} | {adaptive:,.0f}"
        ours += f" | {one / adaptive:.1f}"
        print(f"| {name} | {theirs:,.0f} | {ours} |", flush=True)
    if before := os.environ.get("BEFORE"):
        adaptive_against(folder, before)


def adaptive_against(folder: Path, before: str) -> None:
    print("\n| Model | `adaptive`, 10,000 futures | Before | Times as long |\n|---|---|---|---|")
    for name in ("size3-paper", "size3-extended", "size4-paper", "size4-extended", "size6-extended"):
        arguments = tuple(stress(folder, name, "adaptive", "--runs", 10_000, "--threads", 1))
        rounds = [[timed(arguments, (0, 1), program).seconds for program in (None, before)] for _ in range(5)]
        now, then = np.min(rounds, axis=0)
        print(f"| {name} | {now:.2f} s | {then:.2f} s | {now / then:.2f} |", flush=True)


def completed_works(folder: Path, scratch: Path) -> list[object]:
    """The start of a command that plays `fixed` on works3, with its flows worked out beforehand."""
    model, plan = folder / "works3.yaml", scratch / "works3.plan.yaml"
    harvestflow("evaluate", model, folder / "works3.design.yaml", "-o", plan)
    return ["stress", model, plan, "--response", "fixed"]


def works(folder: Path) -> None:
    """A shock on lead times that adds nothing sends the same futures through the plain simulator."""
    shocks = load(folder / "works-shocks.yaml")
    shocks["shocks"].append({"target": "inbound.lead_time", "add": {"discrete": {0: 1}}})
    with tempfile.TemporaryDirectory() as scratch:
        command = [*completed_works(folder, Path(scratch)), "--threads", 1]
        unbound = Path(scratch) / "shocks.yaml"
        unbound.write_text(json.dumps(shocks))
        batched, plain = ([*command, "--shocks", path] for path in (folder / "works-shocks.yaml", unbound))
        means = [harvestflow(*way, "--runs", 50).result["results"][0]["gain"]["mean"] for way in (batched, plain)]
        np.testing.assert_allclose(means[0], means[1], rtol=1e-9)
        ways = ((batched, 50_000), (plain, 500))
        rounds = [[runs / harvestflow(*way, "--runs", runs).seconds for way, runs in ways] for _ in range(3)]
    ours, theirs = np.max(rounds, axis=0)
    print("| Model | Plain simulator | `fixed` in batches | Times as fast |\n|---|---|---|---|")
    print(f"| works3 | {theirs:,.0f} | {ours:,.0f} | {ours / theirs:.0f} |")


def memory(folder: Path) -> None:
    print("| Runs | `fixed` | `adaptive` | `fixed` on works3 |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        commands = [stress(folder, "size4-extended", name) for name in ("fixed", "adaptive")]
        commands.append([*completed_works(folder, Path(scratch)), "--shocks", folder / "works-shocks.yaml"])
        for runs in (250_000, 500_000, 1_000_000):
            each = (harvestflow(*command, "--runs", runs) for command in commands)
            print(f"| {runs:,} |", " | ".join(f"{run.seconds:.2f} s, {run.megabytes:.0f} MB" for run in each), "|")


if __name__ == "__main__":
    run_parts(__doc__, speed, works, memory)
