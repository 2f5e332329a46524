"""Keeps the runs of a long benchmark, so that one that was stopped goes on, and prints its tables."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

KEPT = Path(__file__).parent.parent / "target" / "benchmark-runs.jsonl"
Run = dict[str, Any]


def kept(key: str, measure: Callable[[], Run]) -> Run:
    runs: list[Run] = [json.loads(line) for line in KEPT.read_text().splitlines()] if KEPT.exists() else []
    run: Run | None = next((run for run in runs if run["key"] == key), None)
    if run is None:
        run = {"key": key, **measure()}
        KEPT.parent.mkdir(exist_ok=True)
        with KEPT.open("a") as file:
            file.write(json.dumps(run) + "\n")
    return run


def table(*headings: str) -> None:
    print()
    row(*headings)
    row(*["---"] * len(headings))


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
