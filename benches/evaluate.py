"""Times `evaluate` on the benchmark models, beside HiGHS on the same linear programme.

usage: python benches/evaluate.py [FOLDER]
"""

import time
from collections import defaultdict
from pathlib import Path

import highspy
import numpy as np
from command import folder_argument, median_of
from files import Case

Row = tuple[object, ...]


class Programme:
    """The flows of a fixed design, stated plainly: a column for every lane of every open site."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.rows: dict[Row, int] = {}
        self.bounds: list[tuple[float, float]] = []
        self.columns: list[tuple[float, float, dict[int, float]]] = []
        # Cash is counted in typical prices, so that all coefficients are near 1.
        self.money = money = float(case.sale_price.mean())
        rate = case.model.interest
        for t in range(case.model.periods):
            self.production(t)
            self.distribution(t)
            self.column(0.0, [(("cash", t), money), (("cash", t + 1), -money)])
            debt: list[tuple[Row, float]] = [(("cash", t), -money), (("cash", t + 1), (1.0 + rate) * money)]
            self.column(rate * money, debt, case.model.credit / money)

    def limits(self, row: Row) -> tuple[float, float]:
        c = self.case
        at = tuple(int(str(index)) for index in row[1:])
        if row[0] in ("cash", "stock") and at[-1] >= c.model.periods:
            return -np.inf, np.inf
        if row[0] == "outsourced":
            return c.outsource_min[at] * c.demand[:, at[0]].sum(), c.outsource_max[at] * c.demand[:, at[0]].sum()
        if row[0] == "cash":
            level = c.model.budget * (at[0] == 0) - c.site_costs[at]
        elif row[0] == "stock":
            level = c.initial[at[:2]] * (1 - c.shrink[at]) * (at[2] == 0)
        elif row[0] in ("demand", "output"):
            level = c.demand[at] if row[0] == "demand" else 0.0
        else:
            return -np.inf, getattr(c, str(row[0]))[at]
        return level, level

    def column(self, cost: float, entries: list[tuple[Row, float]], upper: float = np.inf) -> None:
        if np.isnan(cost):
            return
        column: dict[int, float] = defaultdict(float)
        for row, value in entries:
            if row not in self.rows:
                bounds = self.limits(row)
                if bounds == (-np.inf, np.inf):
                    continue
                self.rows[row] = len(self.bounds)
                self.bounds.append(bounds)
            column[self.rows[row]] += value
        self.columns.append((cost, upper, column))

    def paid(self, t: int, cost: float, entries: list[tuple[Row, float]], gain: float = 0.0) -> None:
        self.column(cost - gain, [(("cash", t), cost), *entries])

    def production(self, t: int) -> None:
        c = self.case
        for f in np.flatnonzero(c.plants.open[:, t]):
            for p, m in enumerate(c.model.material):
                for s in np.flatnonzero(c.availability[:, m, t]):
                    entries: list[tuple[Row, float]] = [
                        (("harvest", s, m, t // c.model.seasons), 1 / c.availability[s, m, t]),
                        (("period_capacity", s, m, t), 1.0),
                        (("capacity", f, t), c.raw_volume[p]),
                        (("output", f, p, t), c.product_yield[s, f, p, t]),
                    ]
                    self.paid(t, c.price[s, m, t] + c.making_cost[s, f, p, t], entries)
                for w in np.flatnonzero(c.dcs.open[:, t]):
                    self.paid(t, c.transfer_cost[f, w, p, t], [(("output", f, p, t), -1), (("stock", w, p, t), -1)])

    def distribution(self, t: int) -> None:
        c = self.case
        last = t + 1 == c.model.periods
        for p in range(c.model.count("product")):
            for w in np.flatnonzero(c.dcs.open[:, t]):
                stock: Row = ("stock", w, p, t)
                kept = 0.0 if last else 1 - c.shrink[w, p, t + 1]
                held = [(stock, 1.0), (("stock", w, p, t + 1), -kept), (("storage", w, t), c.volume[p])]
                self.paid(t, c.holding[w, p, t], held, c.residual[w, p] * last)
                self.paid(t, c.outsourcing_price[w, p, t], [(stock, -1.0), (("outsourced", p), 1.0)])
                for k, price in enumerate(c.sale_price[:, p, t]):
                    sold = [(stock, 1.0), (("demand", k, p, t), 1.0), (("throughput", w, t), c.volume[p])]
                    self.paid(t, c.delivery_cost[w, k, p, t], [*sold, (("cash", t + c.model.delay + 1), -price)], price)
            for k, penalty in enumerate(c.penalty[:, p, t]):
                self.paid(t, penalty, [(("demand", k, p, t), 1.0)])

    def solve(self) -> tuple[float, float]:
        """The gain, and the seconds that HiGHS takes, not counting the making of the programme."""
        lp = highspy.HighsLp()
        lp.num_col_, lp.num_row_ = len(self.columns), len(self.bounds)
        lp.col_cost_ = np.array([cost for cost, _, _ in self.columns])
        lp.col_lower_, lp.col_upper_ = np.zeros(lp.num_col_), np.array([upper for _, upper, _ in self.columns])
        units = np.array([self.money if row[0] == "cash" else 1.0 for row in self.rows])
        lp.row_lower_, lp.row_upper_ = np.array(self.bounds).T / units
        lp.a_matrix_.start_ = [0, *np.cumsum([len(entries) for _, _, entries in self.columns]).tolist()]
        lp.a_matrix_.index_ = [row for _, _, entries in self.columns for row in entries]
        lp.a_matrix_.value_ = [value / units[row] for _, _, entries in self.columns for row, value in entries.items()]
        highs = highspy.Highs()  # type: ignore[no-untyped-call]
        highs.setOptionValue("output_flag", False)
        # Its quickest method here: its default, the dual simplex, takes five times as long or more from size 5 on.
        highs.setOptionValue("solver", "ipm")
        highs.passModel(lp)
        start = time.perf_counter()
        highs.run()
        seconds = time.perf_counter() - start
        return self.case.book_value - self.case.site_costs.sum() - highs.getInfo().objective_function_value, seconds


def main(folder: Path) -> None:
    print(
        "| Model | Audit of the full plan | Completion of the design | HiGHS on the same programme |\n|---|---|---|---|"
    )
    for name in ("size4-extended", "size5-extended", "size6-extended", "size6-paper"):
        model, plan, design = (folder / f"{name}{kind}.yaml" for kind in ("", ".plan", ".design"))
        audit, completion = median_of(5, "evaluate", model, plan), median_of(3, "evaluate", model, design)
        gain, seconds = Programme(Case(model, design)).solve()
        if abs(gain - completion.result["gain"]) > 1e-6 * abs(gain):
            raise SystemExit(f"{name}: HiGHS gains {gain}, and harvestflow {completion.result['gain']}")
        ours = (f"{run.seconds:.2f} s, {run.megabytes:.0f} MB" for run in (audit, completion))
        print(f"| {name} |", " | ".join(ours), f"| {seconds:.2f} s |", flush=True)


if __name__ == "__main__":
    main(folder_argument(__doc__))
