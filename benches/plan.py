"""The planners against known optima and HiGHS. Usage: plan.py [FOLDER] [--public PUBLIC] [PART...]

The parts are small, large, location, exact, three-stage and long; all of them take about two hours on two cores.
PUBLIC holds the published location problems, in orlib and tscflp. `location` needs them, and `exact` uses them if given.
Each run is kept in target/benchmark-runs.jsonl, so a benchmark that was stopped goes on. Delete it to start afresh.
"""

import argparse
import csv
import statistics
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import highspy
from command import BENCHMARK_MODELS, harvestflow
from record import Run, kept, row, table

SMALL, LARGE = (
    [f"size{n}-{form}" for n in sizes for form in ("paper", "extended")] for sizes in ((1, 2, 3), (4, 5, 6))
)
# A search is the same whatever its limit, so one that stalls early has met its target within the limit.
STALL = ("--stall", 30)


def plan(model: Path, *flags: object) -> Run:
    def measure() -> Run:
        ran = harvestflow("plan", model, *flags)
        fields = {name: ran.result[name] for name in ("gain", "final_value", "feasible", "optimal", "bound")}
        return {**fields, "seconds": ran.seconds, "megabytes": ran.megabytes}

    return kept(" ".join(map(str, (model.stem, *flags))), measure)


def highs(model: Path, seconds: int) -> Run:
    """HiGHS on the exported programme, on one core, not counting its reading."""

    def measure() -> Run:
        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in (("output_flag", False), ("time_limit", seconds), ("mip_rel_gap", 1e-7), ("threads", 1)):
            solver.setOptionValue(option, value)
        with tempfile.TemporaryDirectory() as folder:
            harvestflow("export", model, "-o", f"{folder}/model.lp")
            solver.readModel(f"{folder}/model.lp")
        start = time.perf_counter()
        solver.run()
        info, is_optimal = solver.getInfo(), solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
        gain = info.objective_function_value if info.primal_solution_status == 2 else None
        return {
            "gain": gain,
            "feasible": gain is not None,
            "optimal": is_optimal,
            "seconds": time.perf_counter() - start,
        }

    return kept(f"{model.stem} highs {seconds}", measure)


def peers(models: list[Path], seconds: int) -> list[Run]:
    with ProcessPoolExecutor(2) as pool:
        return list(pool.map(highs, models, [seconds] * len(models)))


def lead(run: Run, reference: float) -> float:
    return float(100 * (run["gain"] - reference) / abs(reference)) if run["feasible"] else float("-inf")


def shown(percent: float) -> str:
    return "no plan" if percent == float("-inf") else f"{round(percent, 3) + 0:+.3f}%"


class Benchmark:
    def __init__(self, models: Path, public: Path | None, scratch: Path) -> None:
        self.models = models
        self.public = public
        self.scratch = scratch
        with (models / "reference.csv").open() as file:
            self.best = {Path(line["model"]).stem: float(line["best_gain"]) for line in csv.DictReader(file)}

    def path(self, name: str) -> Path:
        return self.models / f"{name}.yaml"

    def published(self, name: str) -> Path:
        if self.public is None:
            raise SystemExit("the published location problems are needed: give their folder as --public")
        return self.public / name

    def imported(self, name: str, *arguments: object) -> Path:
        harvestflow("import", *arguments, "-o", self.scratch / f"{name}.yaml")
        return self.scratch / f"{name}.yaml"

    def orlib(self, large: bool) -> Iterator[tuple[Path, float]]:
        name = ""
        for words in map(str.split, self.published("orlib/capopt.txt").read_text().replace(")", "").splitlines()):
            name = words.pop(0) if words and words[0].startswith("cap") else name
            if words and words[0][0].isdigit() and (len(words) > 1) == large:
                flags = ["--capacity", words[2]] if large else []
                file = self.published(f"orlib/{name}.txt")
                yield self.imported("-".join([name, *words[2:]]), "orlib", file, *flags), -float(words[0])

    def two_stage(self) -> Iterator[tuple[Path, float]]:
        for line in csv.DictReader(self.published("tscflp/best_known.csv").read_text().splitlines()):
            name = line["instance"]
            yield self.imported(name, "two-stage", self.published(f"tscflp/{name}.txt")), -float(line["best_known"])

    def small(self) -> None:
        table("Model", "`hybrid`, mean of 10 seeds", "Worst", "`greedy`", "HiGHS")
        for name, peer in zip(SMALL, peers([self.path(name) for name in SMALL], 10), strict=True):
            runs = [plan(self.path(name), "--seconds", 10, "--seed", seed, *STALL) for seed in range(1, 11)]
            leads = [lead(run, self.best[name]) for run in runs]
            others = (lead(run, self.best[name]) for run in (plan(self.path(name), "--method", "greedy"), peer))
            row(name, *map(shown, (statistics.mean(leads), min(leads), *others)))

    def minutes(self, name: str) -> list[Run]:
        return [plan(self.path(name), "--seconds", 60, "--seed", seed, *STALL) for seed in (1, 2, 3)]

    def large(self) -> None:
        table(
            "Model", "`hybrid`, 3 seeds", "Local search alone", "`hybrid` in 5 s", "HiGHS", "Bound", "Longest", "Memory"
        )
        for name, peer in zip(LARGE, peers([self.path(name) for name in LARGE], 60), strict=True):
            path, best, runs = self.path(name), self.best[name], self.minutes(name)
            alone, quick = plan(path, "--seconds", 60, "--local-only", *STALL), plan(path, "--seconds", 5)
            bound = {"feasible": True, "gain": plan(path, "--method", "greedy", "--bound")["bound"]}
            leads = sorted(lead(run, best) for run in runs)
            longest = f"{max(run['seconds'] for run in runs):.1f} s, {quick['seconds']:.1f} s"
            others = (shown(lead(run, best)) for run in (alone, quick, peer, bound))
            memory = f"{max(run['megabytes'] for run in runs):.0f} MB"
            row(name, f"{shown(leads[0])} to {shown(leads[-1])}", *others, longest, memory)

    def long(self) -> None:
        table("Model", "`hybrid` in 10 minutes", "Its worst seed in 60 s, against that", "Time", "Memory")
        for name in LARGE:
            run = plan(self.path(name), "--seconds", 600, "--stall", 150)
            worst = min(lead(short, run["gain"]) for short in self.minutes(name))
            row(
                name,
                shown(lead(run, self.best[name])),
                shown(worst),
                f"{run['seconds']:.0f} s",
                f"{run['megabytes']:.0f} MB",
            )

    def location(self) -> None:
        table("Files", "Limit", "At the published value", "Worst", "Longest run")
        sets = (
            ("OR-Library, small", self.orlib(False), 5),
            ("capa, capb, capc", self.orlib(True), 60),
            ("Two-stage", self.two_stage(), 60),
        )
        for title, cases, seconds in sets:
            runs = [(plan(path, "--seconds", seconds, *STALL), best) for path, best in cases]
            found = sum(run["feasible"] and run["gain"] >= best - 0.02 for run, best in runs)
            worst, longest = min(lead(*pair) for pair in runs), max(run["seconds"] for run, _ in runs)
            row(title, f"{seconds} s", f"{found} of {len(runs)}", shown(worst), f"{longest:.1f} s")

    def exact(self) -> None:
        table("Models", "Proven, at the known optimum", "`exact`, in all", "HiGHS, in all")
        sets = [(name, [(self.path(name), self.best[name])]) for name in SMALL[:4]]
        if self.public is not None:
            sets.append(("OR-Library, small", list(self.orlib(False))))
        for title, cases in sets:
            runs = [(plan(path, "--method", "exact"), best) for path, best in cases]
            proven = sum(run["optimal"] and abs(run["gain"] - best) < 0.02 for run, best in runs)
            times = (sum(run["seconds"] for run, _ in runs), sum(highs(path, 300)["seconds"] for path, _ in cases))
            row(title, f"{proven} of {len(runs)}", *(f"{seconds:.1f} s" for seconds in times))

    def three_stage(self) -> None:
        table("Model", "Feasible", "Final value, mean", "Worst", "Gain, mean", "Worst", "Time, mean")
        for name in SMALL + LARGE:
            runs = [plan(self.path(name), "--method", "three-stage", "--seed", seed) for seed in range(1, 11)]
            gains = [lead(run, self.best[name]) for run in runs]
            share = self.best[name] / (self.best[name] + runs[0]["final_value"] - runs[0]["gain"])
            leads = (shown(summary(gains) * factor) for factor in (share, 1) for summary in (statistics.mean, min))
            seconds = statistics.mean(run["seconds"] for run in runs)
            row(name, f"{sum(run['feasible'] for run in runs)} of 10", *leads, f"{seconds:.1f} s")


if __name__ == "__main__":
    PARTS = ["small", "large", "location", "exact", "three-stage", "long"]
    parser = argparse.ArgumentParser(description=__doc__, usage=argparse.SUPPRESS)
    parser.add_argument("words", nargs="*", help=argparse.SUPPRESS)
    parser.add_argument("--public", type=Path)
    options = parser.parse_intermixed_args()
    chosen = [word for word in options.words if word in PARTS]
    folders = [Path(word) for word in options.words if word not in PARTS] or [BENCHMARK_MODELS]
    if len(folders) > 1 or not folders[0].is_dir():
        raise SystemExit(__doc__)
    possible = [part for part in PARTS if part != "location" or options.public]
    with tempfile.TemporaryDirectory() as scratch_folder:
        benchmark = Benchmark(folders[0], options.public, Path(scratch_folder))
        for part in chosen or possible:
            getattr(benchmark, part.replace("-", "_"))()
