"""How reading and auditing grow with a model, and how soon a file past a limit is refused.

Usage: reading.py [FOLDER]
"""

import json
import tempfile
import time
import zipfile
from pathlib import Path
from typing import Any

from command import folder_argument, median_of, refusal
from files import Model, load

# How many copies there are of each customer, and of the horizon.
SIZES = {"size6-extended": (1, 1), "ten times the customers": (10, 1), "ten times the periods": (1, 10)}


def enlarged(file: Any, model: Model, customers: int, horizons: int) -> Any:
    """Each copy of a customer takes its share of the demand, so that the plan works as far as it can."""

    def value(key: str, given: Any, is_shared: bool) -> Any:
        if key == "quantity":
            return [
                round(number / (customers if is_shared else 1), 9) for number in model.series(given, False).tolist()
            ] * horizons
        is_whole_horizon = isinstance(given, list) and len(given) != model.seasons
        return given * horizons if is_whole_horizon else given

    def copies(row: dict[str, Any]) -> list[dict[str, Any]]:
        grown = {key: value(key, given, "customer" in row) for key, given in row.items()}
        return (
            [{**grown, "customer": f"{row['customer']}-{n}"} for n in range(customers)]
            if "customer" in row
            else [grown]
        )

    tables = {
        name: [copy for row in rows for copy in copies(row)] for name, rows in file.items() if isinstance(rows, list)
    }
    calendar = {"calendar": {**file["calendar"], "years": model.years * horizons}} if "calendar" in file else {}
    return {**file, **tables, **calendar}


def growth(models: Path, folder: Path) -> None:
    print("| Model | Files | Violations | Read and audit | Times the first | PyYAML's C parser |")
    print("|---|---|---|---|---|---|")
    model, first = Model(models / "size6-extended.yaml"), None
    files = {folder / "model.yaml": model.file, folder / "plan.yaml": load(models / "size6-extended.plan.yaml")}
    for name, sizes in SIZES.items():
        for path, file in files.items():
            path.write_text(json.dumps(enlarged(file, model, *sizes)).replace("}, {", "},\n {"))
        run = median_of(3, "evaluate", *files)
        first = first or run
        start = time.perf_counter()
        for path in files:
            load(path)
        peer, size = time.perf_counter() - start, sum(path.stat().st_size for path in files) / 1e6
        print(
            f"| {name} | {size:.1f} MB | {len(run.result['violations']):,} | {run.seconds:.2f} s, {run.megabytes:.0f} MB "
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
    folder = folder_argument(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        growth(folder, Path(scratch))
        refusals(Path(scratch))
