"""Runs the release build of harvestflow, and measures the whole process."""

import functools
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

BENCHMARK_MODELS = Path(__file__).parent / "models"


def folder_argument(usage: str | None) -> Path:
    """The folder of models that is a script's only argument, or else the repository's own."""
    folder = Path(sys.argv[1]) if sys.argv[1:] else BENCHMARK_MODELS
    if len(sys.argv) > 2 or not folder.is_dir():
        raise SystemExit(usage)
    return folder


def run_parts(usage: str | None, *all_parts: Callable[[Path], None]) -> None:
    """Runs the parts that the arguments name, or else all, on the folder of models that they name."""
    parts = {part.__name__: part for part in all_parts}
    chosen = [word for word in sys.argv[1:] if word in parts]
    folders = [Path(word) for word in sys.argv[1:] if word not in parts] or [BENCHMARK_MODELS]
    if len(folders) > 1 or not folders[0].is_dir():
        raise SystemExit(usage)
    for part in chosen or parts:
        parts[part](folders[0])
        print()


@functools.cache
def binary() -> str:
    """HARVESTFLOW names another build to measure."""
    if other := os.environ.get("HARVESTFLOW"):
        return other

    build = ["cargo", "build", "--release", "--quiet", "--message-format=json"]
    output = subprocess.run(build, cwd=Path(__file__).parent.parent, stdout=subprocess.PIPE, check=True).stdout
    return str(next(path for line in output.splitlines() if (path := json.loads(line).get("executable"))))


@dataclass
class Measured:
    seconds: float
    megabytes: float
    result: Any


def timed(arguments: tuple[object, ...], statuses: tuple[int, ...], program: str | None = None) -> Measured:
    # GNU time, because a child's peak memory as Python reports it includes Python's own.
    with tempfile.NamedTemporaryFile("r") as peak:
        command = ["time", "-f", "%M", "-o", peak.name, program or binary(), *map(str, arguments), "--json"]
        start = time.perf_counter()
        ran = subprocess.run(command, check=False, capture_output=True, text=True)
        seconds = time.perf_counter() - start
        if ran.returncode not in statuses:
            raise SystemExit(ran.stderr)
        return Measured(seconds, int(peak.read().split()[-1]) / 1024, json.loads(ran.stdout or "null"))


def harvestflow(*arguments: object) -> Measured:
    return timed(arguments, (0, 1))


def refusal(*arguments: object) -> Measured:
    return timed(arguments, (2,))


def median_of(count: int, *arguments: object) -> Measured:
    return sorted((harvestflow(*arguments) for _ in range(count)), key=lambda run: run.seconds)[count // 2]
