"""Times this build side by side with another binary, such as the last release.

The two take turns, since the speed of a shared machine drifts. Times are the best of the rounds, for the whole process,
and memory is the median peak. A ratio is this build's figure over the other's. `speed` takes about two minutes, and
`gain` four minutes for each seed.
"""

import argparse
import shutil
import statistics
from pathlib import Path

from command import BENCHMARK_MODELS, Measured, binary, timed
from record import row, table

PARTS = ("speed", "gain")
# Each takes a second or two, so that reading the model is a small part of it.
STRESS_RUNS = {
    ("size4-extended", "fixed"): 1_500_000,
    ("size4-extended", "adaptive"): 250_000,
    ("size6-extended", "fixed"): 500_000,
    ("size6-extended", "adaptive"): 25_000,
}

Arguments = tuple[object, ...]


def in_turns(other: str, rounds: list[Arguments]) -> tuple[list[Measured], list[Measured]]:
    """This build's runs and the other's. They swap places each round, so that neither always finds the caches warm."""
    ours: list[Measured] = []
    theirs: list[Measured] = []
    turns = [(binary(), ours), (other, theirs)]
    for arguments in rounds:
        for program, runs in turns:
            runs.append(timed(arguments, (0, 1), program))
        turns.reverse()
    return ours, theirs


def compare_speed(other: str, title: str, arguments: Arguments, rounds: int) -> None:
    both = in_turns(other, [arguments] * rounds)
    seconds = [min(run.seconds for run in runs) for runs in both]
    megabytes = [statistics.median(run.megabytes for run in runs) for runs in both]
    row(
        title,
        *(f"{time:.3f} s, {memory:.0f} MB" for time, memory in zip(seconds, megabytes, strict=True)),
        f"{seconds[0] / seconds[1]:.2f}",
        f"{megabytes[0] / megabytes[1]:.2f}",
    )


def speed(other: str, folder: Path, rounds: int) -> None:
    table("Task", "This build", "The other", "Ratio of time", "Ratio of memory")
    model = folder / "size6-extended.yaml"
    # The audit is so short that it needs more rounds to settle.
    compare_speed(other, "audit, size6-extended", ("evaluate", model, model.with_suffix(".plan.yaml")), 3 * rounds)
    compare_speed(other, "completion, size6-extended", ("evaluate", model, model.with_suffix(".design.yaml")), rounds)
    for (name, response), runs in STRESS_RUNS.items():
        files = (folder / f"{name}.yaml", folder / f"{name}.plan.yaml", "--shocks", folder / "shocks.yaml")
        flags = ("--response", response, "--runs", runs, "--threads", 1)
        compare_speed(other, f"`{response}`, {name}, {runs:,} runs", ("stress", *files, *flags), rounds)


def gain(other: str, folder: Path, seconds: float, seeds: int) -> None:
    table(f"Median gain in {seconds:g} s", "This build", "The other", "Ratio of gain", "Ratio of memory")
    for name in ("size4-extended", "size6-extended"):
        command = ("plan", folder / f"{name}.yaml", "--seconds", seconds)
        both = in_turns(other, [(*command, "--seed", seed) for seed in range(1, seeds + 1)])
        if not all(run.result["feasible"] for runs in both for run in runs):
            raise SystemExit(f"{name}: a search found no plan that works in {seconds:g} s")
        gains = [statistics.median(run.result["gain"] for run in runs) for runs in both]
        megabytes = [statistics.median(run.megabytes for run in runs) for runs in both]
        row(
            name,
            *(f"{found:,.0f}, {memory:.0f} MB" for found, memory in zip(gains, megabytes, strict=True)),
            f"{gains[0] / gains[1]:.5f}",
            f"{megabytes[0] / megabytes[1]:.2f}",
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", help="the binary to compare with")
    parser.add_argument("part", nargs="?", choices=PARTS, default="speed", help="default: speed")
    parser.add_argument("--folder", type=Path, default=BENCHMARK_MODELS, help="of the models; default: benches/models")
    parser.add_argument("--rounds", type=int, default=5, help="of `speed`; default: 5")
    parser.add_argument("--seconds", type=float, default=60, help="for each search of `gain`; default: 60")
    parser.add_argument("--seeds", type=int, default=1, help="of `gain`; default: 1")
    options = parser.parse_args()
    if shutil.which(options.other) is None:
        parser.error(f"{options.other} is not a program")
    if min(options.rounds, options.seeds, options.seconds) <= 0:
        parser.error("--rounds, --seeds and --seconds must be above 0")
    if options.part == "speed":
        speed(options.other, options.folder, options.rounds)
    else:
        gain(options.other, options.folder, options.seconds, options.seeds)


if __name__ == "__main__":
    main()
