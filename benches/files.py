"""The benchmark models and plans as dense arrays, for the peers.

It reads only the forms that those files use, and shares nothing with harvestflow's own reader.
"""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import yaml
from numpy.typing import NDArray

Array = NDArray[np.float64]

KEYS = {
    "products": ("product",),
    "supply": ("supplier", "material"),
    "inbound": ("supplier", "plant", "material"),
    "plants": ("plant", "level"),
    "processing": ("supplier", "plant", "level", "product"),
    "transfers": ("plant", "dc", "product"),
    "dcs": ("dc", "level"),
    "stock": ("dc", "product"),
    "outsourcing": ("dc", "product"),
    "deliveries": ("dc", "customer", "product"),
    "demand": ("customer", "product"),
    "purchases": ("supplier", "plant", "product"),
}


def load(path: Path) -> Any:
    return yaml.load(path.read_text(), Loader=yaml.CSafeLoader)


class Model:
    def __init__(self, path: Path) -> None:
        self.file = load(path)
        self.years: int = self.file["calendar"]["years"]
        self.seasons: int = self.file["calendar"]["seasons"]
        self.periods = self.years * self.seasons
        finance = self.file["finance"]
        self.budget, self.credit = float(finance["budget"]), float(finance.get("credit_limit", 0))
        self.interest, self.delay = float(finance.get("interest_rate", 0)), int(finance.get("payment_delay", 0))
        self.names: dict[str, dict[str, int]] = {}
        for table in ("products", "supply", "plants", "dcs", "demand"):
            for row in self.file[table]:
                for key in KEYS[table]:
                    names = self.names.setdefault(key, {})
                    names.setdefault(row[key], len(names))
        self.material = np.array([self.names["material"][row["material"]] for row in self.file["products"]])

    def count(self, key: str) -> int:
        return len(self.names[key])

    def series(self, value: Any, by_year: bool) -> Array:
        steps = self.years if by_year else self.periods
        if isinstance(value, dict):
            profile = np.resize(self.file["profiles"][value["profile"]], steps) if "profile" in value else 1.0
            growth = (1.0 + value.get("growth", 0.0)) ** (np.arange(steps) * self.years // steps)
            return np.asarray(value["base"] * profile * growth, dtype=float)
        return np.resize(np.array(value, dtype=float), steps)

    def column(self, table: str, name: str, default: float, file: Any = None) -> Array:
        """Indexed by the table's keys, then by period (or year). NaN is no value."""
        keys, by_year = KEYS[table], name == "annual_capacity"
        cells = np.full([*map(self.count, keys), self.years if by_year else self.periods], default, dtype=float)
        rows = [row for row in (file or self.file).get(table, []) if name in row]
        for row in sorted(rows, key=lambda row: sum(key in row for key in keys)):
            if {"year", "season", "period"} & row.keys():
                raise SystemExit(f"{table}: the peers read no rows that name a time")
            where = tuple(self.names[key][row[key]] if key in row else slice(None) for key in keys)
            cells[where] = self.series(row[name], by_year)
        return cells


@dataclass
class Sites:
    """The plants or the centres of a plan, and what they cost."""

    level: NDArray[np.int64]
    open: NDArray[np.bool_]
    costs: Array
    book_value: float

    def limit(self, cells: Array) -> Array:
        """A column of the sites' table at their levels, and 0 where they are closed."""
        return np.where(self.open, cells[np.arange(len(self.level)), self.level], 0.0)


def sites(model: Model, plan: Any, table: str) -> Sites:
    key = KEYS[table][0]
    count = model.count(key)
    used = Sites(np.zeros(count, np.int64), np.zeros((count, model.periods), np.bool_), np.zeros(model.periods), 0.0)
    names = ("investment", "depreciation", "fixed_cost", "open_cost", "close_cost")
    columns = [model.column(table, name, 0.0) for name in names]
    for row in plan.get(table, []):
        site, level = model.names[key][row[key]], model.names["level"][row["level"]]
        investment, depreciation, fixed, opening, closing = (column[site, level] for column in columns)
        now = np.array(row["open"], dtype=bool)
        before = np.concatenate([["built" not in row], now[:-1]])
        used.level[site], used.open[site] = level, now
        used.costs += fixed * now + opening * (now & ~before) + closing * (before & ~now)
        if "built" in row:
            built = row["built"] - 1
            used.costs[max(built - 1, 0)] += investment[built]
            used.book_value += max(0.0, investment[built] - depreciation[built] * (model.periods - 1 - built))
    return used


class Case:
    """A model with a plan's design: every value that the rules need."""

    def __init__(self, model_path: Path, plan_path: Path) -> None:
        self.model = model = Model(model_path)
        self.plan = load(plan_path)
        column, nan, inf = model.column, np.nan, np.inf
        self.plants, self.dcs = sites(model, self.plan, "plants"), sites(model, self.plan, "dcs")
        self.site_costs = self.plants.costs + self.dcs.costs
        self.book_value = self.plants.book_value + self.dcs.book_value
        self.raw_volume, self.volume = (column("products", name, 1.0)[:, 0] for name in ("raw_volume", "volume"))
        self.outsource_min = column("products", "outsource_min", 0.0)[:, 0]
        self.outsource_max = column("products", "outsource_max", 1.0)[:, 0]
        self.price = column("supply", "price", nan)
        self.availability = np.where(np.isnan(self.price), 0.0, column("supply", "availability", 1.0))
        self.harvest, self.period_capacity = (column("supply", n, inf) for n in ("annual_capacity", "period_capacity"))
        at_level = (slice(None), np.arange(model.count("plant")), self.plants.level)
        self.product_yield = column("processing", "yield", nan)[at_level]
        inbound = column("inbound", "cost", nan)[:, :, model.material]
        self.making_cost = inbound + column("processing", "cost", 0.0)[at_level]
        self.capacity = self.plants.limit(column("plants", "capacity", nan))
        self.storage, self.throughput = (self.dcs.limit(column("dcs", n, inf)) for n in ("storage", "throughput"))
        self.transfer_cost, self.delivery_cost = (column(table, "cost", nan) for table in ("transfers", "deliveries"))
        self.outsourcing_price = column("outsourcing", "price", nan)
        on_value = column("stock", "holding_rate", 0.0) * np.nan_to_num(self.outsourcing_price)
        self.holding, self.shrink = column("stock", "holding_cost", 0.0) + on_value, column("stock", "shrink", 0.0)
        self.initial, self.residual = (column("stock", name, 0.0)[..., 0] for name in ("initial", "residual_value"))
        self.demand, self.sale_price = (column("demand", name, 0.0) for name in ("quantity", "price"))
        self.penalty = column("demand", "shortage_penalty", nan)
