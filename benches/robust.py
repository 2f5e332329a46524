"""Robust plans against plans that simply hold back part of the budget. Usage: robust.py [FOLDER]

It takes about half an hour on two cores. Each run is kept in target/benchmark-runs.jsonl; delete it to start afresh.
"""

import tempfile
from pathlib import Path

from command import folder_argument, harvestflow
from record import Run, kept, row, table

MODELS = Path(__file__).parent.parent / "models"
SECONDS, LIMIT, HELD_BACK = 120, 0.05, (0, 5, 10, 20)
# No search uses this seed, for its own futures or for those that it reports on.
FRESH = ("--runs", 10_000, "--seed", 1000, "--response", "adaptive")


def judged(model: Path, shocks: Path, label: str, *flags: object) -> Run:
    """Finds a plan with these flags, and plays it in the model as it is."""

    def measure() -> Run:
        with tempfile.TemporaryDirectory() as folder:
            found = harvestflow("plan", model, "--seconds", SECONDS, *flags, "-o", f"{folder}/plan.yaml")
            stressed = harvestflow("stress", model, f"{folder}/plan.yaml", "--shocks", shocks, *FRESH)
        result = stressed.result["results"][0]
        figures = {name: result["gain"][name] for name in ("mean", "cvar5")}
        return {
            **figures,
            "risk": result["broken"]["cash"]["share"],
            "works": result["planned_feasible"],
            "seconds": found.seconds,
        }

    return {"label": label, **kept(f"{model.stem} {label}", measure)}


def measure_model(model: Path, shocks: Path) -> None:
    plain = [
        judged(model, shocks, f"{held}% held back", "--stall", 30, "--scale", f"finance.budget={1 - held / 100}")
        for held in HELD_BACK
    ]
    robust = [
        judged(model, shocks, f"robust, `{objective}`", "--shocks", shocks, "--objective", objective)
        for objective in ("mean", "cvar5")
    ]
    within = [run for run in plain if run["works"] and run["risk"] <= LIMIT]
    best = max(within, key=lambda run: float(run["mean"]), default=plain[0])
    for run in [plain[0], *([] if best is plain[0] else [best]), *robust]:
        figures = (f"{run['risk']:.2%}", f"{run['mean']:,.0f}", f"{run['cvar5']:,.0f}", f"{run['seconds']:.0f} s")
        row(model.stem if run is plain[0] else "", run["label"], *figures)


if __name__ == "__main__":
    folder = folder_argument(__doc__)
    table("Model", "Plan", "Out of cash", "Mean gain", "Worst 5%", "Search")
    measure_model(MODELS / "tomato-simple.yaml", MODELS / "tomato-shocks.yaml")
    for size in (2, 3, 4):
        measure_model(folder / f"size{size}-extended.yaml", folder / "shocks.yaml")
