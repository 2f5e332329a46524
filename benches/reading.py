"""How reading and auditing grow with a model, and how soon a file past a limit is refused. Usage: reading.py"""

import tempfile
import time
import zipfile
from pathlib import Path

import yaml
from command import harvestflow, median_of, refusal

SIZES = {"size 6": (), "ten times the customers": ("--customers", 300), "ten times the periods": ("--years", 30)}


def growth(folder: Path) -> None:
    print("| Model | Files | Read and audit | Times size 6 | PyYAML's C parser, on the same files |")
    print("|---|---|---|---|---|")
    model, plan, first = folder / "model.yaml", folder / "plan.yaml", None
    for name, flags in SIZES.items():
        harvestflow("generate", "--size", 6, *flags, "-o", model)
        harvestflow("plan", model, "--method", "three-stage", "--generations", 1, "-o", plan)
        run = median_of(5, "evaluate", model, plan)
        first = first or run
        start = time.perf_counter()
        for path in (model, plan):
            yaml.load(path.read_text(), Loader=yaml.CSafeLoader)
        peer, size = time.perf_counter() - start, (model.stat().st_size + plan.stat().st_size) / 1e6
        print(
            f"| {name} | {size:.1f} MB | {run.seconds:.2f} s, {run.megabytes:.0f} MB "
            f"| {run.seconds / first.seconds:.1f} and {run.megabytes / first.megabytes:.1f} | {peer:.2f} s |"
        )


def refusals(folder: Path) -> None:
    with (folder / "large.yaml").open("w") as file:
        file.truncate(1 << 30)
    with zipfile.ZipFile(folder / "packed.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(300 << 20))
    (folder / "cells.csv").write_text("1,1,1,1\n" * 30_000_000)
    start = "products: [{product: jam}]\n"
    models = {
        "nesting": "[" * 10_000_000,
        "aliases": "- &a0 x\n" + "".join(f"- &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(60)),
        "unpacked size": start + "demand: packed.xlsx",
        "cells": start + "demand: cells.csv",
        "periods": start + "calendar: {years: 10000, seasons: 10000}",
    }
    runs = {"file size": refusal("check", folder / "large.yaml")}
    for name, text in models.items():
        (folder / "past.yaml").write_text(text)
        runs[name] = refusal("check", folder / "past.yaml")
    root = Path(__file__).parent.parent
    runs["runs"] = refusal("stress", root / "models/juice.yaml", root / "plans/juice.yaml", "--runs", 10**10)
    print("\n| Past the limit on | Refused in |\n|---|---|")
    for name, run in runs.items():
        print(f"| {name} | {run.seconds:.2f} s, {run.megabytes:.0f} MB |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        growth(Path(scratch))
        refusals(Path(scratch))
