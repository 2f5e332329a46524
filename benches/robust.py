"""Robust plans against plans for the forecast. Usage: robust.py [FOLDER]

It measures what the robust hectares gain on the sugar works, with and without a limit on cash risk that binds, and then
compares robust plans with plans that simply hold back part of the budget.
It takes about 40 minutes on two cores. Each run is kept in target/benchmark-runs.jsonl; delete it to start afresh.
"""

import tempfile
from pathlib import Path

from command import folder_argument, harvestflow
from record import Run, kept, row, table

ROOT = Path(__file__).parent.parent
MODELS = ROOT / "models"
RELEASED = ROOT / "tests/data/format-1/models"
SECONDS, LIMIT, HELD_BACK = 120, 0.05, (0, 5, 10, 20)
# No search uses this seed, for its own futures or for those that it reports on.
FRESH = ("--runs", 10_000, "--seed", 1000, "--response", "adaptive")
# A bank that lends less for the campaign.
TIGHT_CREDIT = ("--set", "finance.credit_limit=7e6")


def sugar_plans(label: str, changes: tuple[str, ...], *flags: object) -> Run:
    """The plan for the forecast and a robust plan, played in the same fresh futures."""

    def measure() -> Run:
        model = MODELS / "sugar.yaml"
        shocks = ("--shocks", MODELS / "sugar-shocks.yaml")
        with tempfile.TemporaryDirectory() as folder:
            plans = (f"{folder}/forecast.yaml", f"{folder}/robust.yaml")
            blind = harvestflow("plan", model, *changes, "-o", plans[0])
            robust = harvestflow("plan", model, *changes, *shocks, *flags, "-o", plans[1])
            results = harvestflow("stress", model, *plans, *changes, *shocks, *FRESH).result["results"]
        offers = [offer for offer in robust.result["risk"]["commitments"] if offer["kind"] == "area"]
        areas = [sum(offer[plan] for offer in offers) for plan in ("risk_blind", "robust")]
        return {"results": results, "areas": areas, "seconds": [blind.seconds, robust.seconds]}

    return kept(f"sugar {label}", measure)


def sugar_row(case: str, plan: str, run: Run, position: int) -> None:
    result = run["results"][position]
    lead = result.get("gain_over_first")
    row(
        case,
        plan,
        f"{run['areas'][position]:,.0f}",
        f"{result['broken']['cash']['share']:.1%}",
        f"{result['broken_any']['share']:.1%}",
        f"{result['gain']['mean']:,.0f}",
        f"{lead['mean']:+,.0f} ({lead['low']:,.0f} to {lead['high']:,.0f})" if lead else "",
        f"{run['seconds'][position]:.0f} s",
    )


def measure_sugar() -> None:
    table("Credit", "Plan", "Hectares in all", "Out of cash", "Any rule", "Mean gain", "Lead", "Search")
    usual = sugar_plans("as it is", ())
    sugar_row("14M", "for the forecast", usual, 0)
    sugar_row("", "robust", usual, 1)
    unlimited = sugar_plans("tight, no limit", TIGHT_CREDIT, "--max-cash-risk", "100%")
    sugar_row("7M", "for the forecast", unlimited, 0)
    sugar_row("", "robust, no limit on cash risk", unlimited, 1)
    sugar_row("", "robust, at most 2%", sugar_plans("tight", TIGHT_CREDIT, "--max-cash-risk", "2%"), 1)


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
    measure_sugar()
    table("Model", "Plan", "Out of cash", "Mean gain", "Worst 5%", "Search")
    measure_model(RELEASED / "tomato.yaml", RELEASED / "tomato-shocks.yaml")
    for size in (2, 3, 4):
        measure_model(folder / f"size{size}-extended.yaml", folder / "shocks.yaml")
