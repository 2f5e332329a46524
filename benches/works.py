"""Times a works: how reading grows with its size, its completion beside HiGHS, its search and its bound.

`growth` takes seconds, `completion` a few minutes, `plan` about five, and `bound` about two.
"""

import argparse
import csv
import tempfile
import time
from pathlib import Path

import highspy
from command import BENCHMARK_MODELS, harvestflow, median_of
from record import row, table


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
    table("Model", "Completion of the design", "HiGHS, simplex", "HiGHS, interior point")
    for name in ("works3", "works4"):
        files = (BENCHMARK_MODELS / f"{name}.yaml", BENCHMARK_MODELS / f"{name}.design.yaml")
        ours = harvestflow("evaluate", *files)
        harvestflow("export", *files, "-o", folder / "flows.lp")
        theirs = [by_highs(folder / "flows.lp", solver, ours.result["gain"]) for solver in ("simplex", "ipm")]
        row(name, f"{ours.seconds:.2f} s, {ours.megabytes:.0f} MB", *(f"{seconds:.2f} s" for seconds in theirs))


def plan(_: Path) -> None:
    with (BENCHMARK_MODELS / "works-reference.csv").open() as file:
        best = {line["model"]: float(line["best_gain"]) for line in csv.DictReader(file)}
    table("Model", "Limit", "Seeds", "Worst gain, against the best known", "Longest run", "Memory")
    for name, seconds, seeds in (("works2", 10, 10), ("works3", 60, 1), ("works4", 20, 1), ("works4", 60, 1)):
        command = ("plan", BENCHMARK_MODELS / f"{name}.yaml", "--seconds", seconds)
        runs = [harvestflow(*command, "--seed", seed) for seed in range(1, seeds + 1)]
        worst = min(run.result["gain"] for run in runs) / best[f"{name}.yaml"] - 1
        found = f"{worst:+.2%}" if all(run.result["feasible"] for run in runs) else "no plan that works"
        longest = max(run.seconds for run in runs)
        row(name, f"{seconds} s", str(seeds), found, f"{longest:.1f} s", f"{max(run.megabytes for run in runs):.0f} MB")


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
    parts = {"growth": growth, "completion": completion, "plan": plan, "bound": bound}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    with tempfile.TemporaryDirectory() as folder:
        parts[parser.parse_args().part](Path(folder))


if __name__ == "__main__":
    main()
