"""Times a works: how reading grows with its size, its completion beside HiGHS, its search and its bound.

`growth` takes seconds, `completion` a few minutes, `plan` about five, `long` twenty, and `bound` about two.
The runs of `plan` and `long` are kept in target/benchmark-runs.jsonl. Delete it to start afresh.
"""

import argparse
import csv
import tempfile
import time
from pathlib import Path

import highspy
from command import BENCHMARK_MODELS, harvestflow, median_of
from record import Run, kept, row, table


def works(recipes: int, years: int) -> tuple[str, str]:
    """A model in which each recipe turns its own crop into its own product, and a plan that gives every flow."""
    rows = {
        "products": "product: p{n}",
        "materials": "material: m{n}",
        "supply": "supplier: farm, material: m{n}, price: 10",
        "recipes": "recipe: r{n}, item: m{n}, uses: 1}}, {{recipe: r{n}, item: p{n}, makes: 0.5",
        "plant_stock": "item: m{n}, storage: 100, holding_cost: 0.1",
        "demand": "customer: shop, product: p{n}, quantity: 5, price: 40",
    }
    flows = {
        "intake": "supplier: farm, plant: mill, material: m{n}, quantity: 10",
        "production": "plant: mill, recipe: r{n}, quantity: 10",
        "direct": "plant: mill, customer: shop, product: p{n}, quantity: 5",
    }

    def written(tables: dict[str, str]) -> str:
        lists = {name: ", ".join(f"{{{text.format(n=n)}}}" for n in range(recipes)) for name, text in tables.items()}
        return "".join(f"{name}: [{items}]\n" for name, items in lists.items())

    head = (
        f"calendar: {{years: {years}, seasons: 12}}\n"
        "plants: [{plant: mill, existing: true, capacity: unlimited}]\n"
        "inbound: [{cost: 1}]\ndirect: [{cost: 1}]\n"
    )
    unused = "purchases: []\ntransfers: []\noutsourcing: []\ndeliveries: []\n"
    return head + written(rows), written(flows) + unused


def growth(folder: Path) -> None:
    table("Model", "Read and audit", "Times the first's time, memory")
    first = None
    for title, recipes, years in (
        ("100 recipes, 36 periods", 100, 3),
        ("ten times the recipes", 1000, 3),
        ("ten times the periods", 100, 30),
    ):
        model, plan = folder / "model.yaml", folder / "plan.yaml"
        for path, text in zip((model, plan), works(recipes, years), strict=True):
            path.write_text(text)
        run = median_of(5, "evaluate", model, plan)
        if not run.result["feasible"] or run.result["worked_out"]:
            raise SystemExit(f"{title}: the plan should work as it is written")
        first = first or run
        ratios = f"{run.seconds / first.seconds:.1f}, {run.megabytes / first.megabytes:.1f}"
        row(title, f"{run.seconds:.3f} s, {run.megabytes:.0f} MB", ratios)


def by_highs(programme: Path, solver: str, gain: float) -> float:
    """The seconds of its solve alone."""
    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("solver", solver)
    # The export's integer columns are all fixed by the design, but would send it to branch and cut.
    highs.setOptionValue("solve_relaxation", True)
    highs.readModel(str(programme))
    start = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - start
    if abs(highs.getInfo().objective_function_value / gain - 1) > 1e-6:
        raise SystemExit(f"HiGHS gains {highs.getInfo().objective_function_value}, and harvestflow {gain}")
    return seconds


def completion(folder: Path) -> None:
    table("Model", "Completion of the design", "HiGHS, simplex", "HiGHS, interior point", "Times as fast")
    for name, rounds in (("works3", 9), ("works4", 3)):
        files = (BENCHMARK_MODELS / f"{name}.yaml", BENCHMARK_MODELS / f"{name}.design.yaml")
        harvestflow("export", *files, "-o", folder / "flows.lp")
        runs, interior = [], []
        # In turns, and the best of each, since the speed of a shared machine drifts.
        for _ in range(rounds):
            runs.append(harvestflow("evaluate", *files))
            interior.append(by_highs(folder / "flows.lp", "ipm", runs[0].result["gain"]))
        ours = min(runs, key=lambda run: run.seconds)
        theirs = (by_highs(folder / "flows.lp", "simplex", ours.result["gain"]), min(interior))
        times = (f"{seconds:.2f} s" for seconds in theirs)
        row(name, f"{ours.seconds:.2f} s, {ours.megabytes:.0f} MB", *times, f"{min(theirs) / ours.seconds:.1f}")


def search(name: str, seconds: int, seed: int, *flags: object) -> Run:
    def measure() -> Run:
        ran = harvestflow("plan", BENCHMARK_MODELS / f"{name}.yaml", "--seconds", seconds, "--seed", seed, *flags)
        fields = {field: ran.result[field] for field in ("gain", "feasible")}
        return {**fields, "seconds": ran.seconds, "megabytes": ran.megabytes}

    return kept(" ".join(map(str, (name, seconds, seed, *flags))), measure)


def plan(_: Path) -> None:
    with (BENCHMARK_MODELS / "works-reference.csv").open() as file:
        best = {line["model"]: float(line["best_gain"]) for line in csv.DictReader(file)}
    table("Model", "Limit", "Seeds", "Worst gain, against the best known", "Longest run", "Memory")
    for name, seconds, seeds in (("works2", 10, 10), ("works3", 60, 1), ("works4", 20, 1), ("works4", 60, 1)):
        runs = [search(name, seconds, seed) for seed in range(1, seeds + 1)]
        worst = min(run["gain"] for run in runs) / best[f"{name}.yaml"] - 1
        found = f"{worst:+.2%}" if all(run["feasible"] for run in runs) else "no plan that works"
        longest, memory = (max(run[figure] for run in runs) for figure in ("seconds", "megabytes"))
        row(name, f"{seconds} s", str(seeds), found, f"{longest:.1f} s", f"{memory:.0f} MB")


def long(_: Path) -> None:
    table("Model", "Gain in 60 s", "In ten minutes", "The first against the second", "Time", "Memory")
    for name in ("works3", "works4"):
        short, run = search(name, 60, 1), search(name, 600, 1, "--stall", 1000)
        gains = (f"{short['gain']:,.0f}", f"{run['gain']:,.0f}", f"{short['gain'] / run['gain'] - 1:+.2%}")
        row(name, *gains, f"{run['seconds']:.0f} s", f"{run['megabytes']:.0f} MB")


def bound(_: Path) -> None:
    table("Model", "Limit", "Gain", "Gain without `--bound`", "Bound", "Gap")
    for name, seconds in (("works2", 10), ("works3", 60)):
        command = ("plan", BENCHMARK_MODELS / f"{name}.yaml", "--seconds", seconds)
        alone = harvestflow(*command).result
        bounded = harvestflow(*command, "--bound").result
        if bounded["bound"] is None or bounded["bound"] < alone["gain"] - 0.01:
            raise SystemExit(f"{name}: the bound is {bounded['bound']}, and a plan gains {alone['gain']}")
        sums = (f"{amount:,.0f}" for amount in (bounded["gain"], alone["gain"], bounded["bound"]))
        row(name, f"{seconds} s", *sums, f"{bounded['gap']:.1%}")


def main() -> None:
    parts = {"growth": growth, "completion": completion, "plan": plan, "long": long, "bound": bound}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    with tempfile.TemporaryDirectory() as folder:
        parts[parser.parse_args().part](Path(folder))


if __name__ == "__main__":
    main()
