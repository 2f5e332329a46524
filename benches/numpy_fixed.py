"""The `fixed` response in NumPy: vectorised over runs, and touching only the flows that the plan uses.

It knows the three benchmark shocks: harvests by supplier and year, and raw prices and demand by year.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from files import Array, Case
from numpy.typing import NDArray

Index = NDArray[np.intp]


@dataclass
class Draws:
    """Factors by year, with runs on the last axis. Harvests are by supplier too."""

    harvest: Array
    price: Array
    demand: Array


def draw(case: Case, shocks: Any, runs: int, rng: np.random.Generator) -> Draws:
    harvest, price, demand = shocks["shocks"]
    suppliers, years = case.model.count("supplier"), case.model.years
    covariance = np.full((suppliers + 1, suppliers + 1), float(harvest["correlation"]))
    covariance[-1, :] = covariance[:, -1] = shocks["correlations"][0]["value"]
    np.fill_diagonal(covariance, 1.0)
    scores = np.linalg.cholesky(covariance) @ rng.standard_normal((years, suppliers + 1, runs))

    def lognormal(shock: Any, scores: Array) -> Array:
        variance = np.log1p(shock["scale"]["lognormal"]["sd"] ** 2)
        return np.asarray(np.exp(np.sqrt(variance) * scores - variance / 2))

    sizes = np.maximum(1 + harvest["scale"]["normal"]["sd"] * scores[:, :-1], 0.0)
    return Draws(sizes, lognormal(price, scores[:, -1]), lognormal(demand, rng.standard_normal((years, runs))))


class Groups:
    """Sums of flows by a key, as a product with a small matrix."""

    def __init__(self, keys: Index, weights: Array | float = 1.0) -> None:
        self.keys, self.of_flow = np.unique(keys, return_inverse=True)
        self.matrix = np.zeros((len(self.keys), len(keys)))
        self.matrix[self.of_flow, np.arange(len(keys))] = weights


class Runs:
    """Sums of flows that are sorted by their key."""

    def __init__(self, keys: Index) -> None:
        self.keys, starts, self.of_flow = np.unique(keys, return_index=True, return_inverse=True)
        self.spans = list(zip(starts, [*starts[1:], len(keys)], strict=True))

    def sum(self, flows: Array) -> Array:
        sums = np.empty((len(self.keys), flows.shape[1]))
        for n, (start, end) in enumerate(self.spans):
            flows[start:end].sum(axis=0, out=sums[n])
        return sums


def cut(used: Array, limit: Array) -> Array:
    return np.minimum(1.0, limit / np.maximum(used, 1e-300))


class Period:
    """One period's flows, laid out once."""

    def __init__(self, case: Case, flows: dict[str, Array], t: int, centres: Index) -> None:
        products, materials = case.model.count("product"), case.model.count("material")
        place = np.zeros(case.model.count("dc"), np.intp)
        place[centres] = np.arange(len(centres))

        s, f, p = np.nonzero(flows["purchases"][..., t])
        m = case.model.material[p]
        self.bought = flows["purchases"][s, f, p, t][:, None]
        self.sources, self.plants = Groups(s * materials + m), Groups(f, case.raw_volume[p])
        self.planned = self.sources.matrix @ self.bought
        self.availability, self.period_capacity = (
            cells[..., t].ravel()[self.sources.keys, None] for cells in (case.availability, case.period_capacity)
        )
        self.capacity = case.capacity[self.plants.keys, t][:, None]
        sent = flows["transfers"][f, :, p, t]
        arrives = sent / np.maximum(sent.sum(axis=1, keepdims=True), 1e-300) * case.product_yield[s, f, p, t][:, None]
        self.raw_price = case.price[s, m, t]
        self.other_cost = case.making_cost[s, f, p, t] + (arrives * case.transfer_cost[f, :, p, t]).sum(axis=1)
        arrivals = np.zeros((len(centres), products, len(p)))
        arrivals[:, p, np.arange(len(p))] = arrives[:, centres].T
        self.arrivals = arrivals.reshape(len(centres) * products, len(p))

        self.outsourced = flows["outsourcing"][centres, :, t].reshape(-1, 1)
        self.firm_costs = case.site_costs[t] + (flows["outsourcing"][..., t] * case.outsourcing_price[..., t]).sum()
        self.kept = 1 - case.shrink[centres, :, t].reshape(-1, 1)
        self.holding = case.holding[centres, :, t].ravel()
        self.storage, self.throughput = case.storage[centres, t][:, None], case.throughput[centres, t][:, None]

        w, p, c = np.nonzero(flows["deliveries"][..., t].transpose(0, 2, 1))
        self.delivered = flows["deliveries"][w, c, p, t][:, None]
        self.demand_a_unit = (case.demand[c, p, t] / flows["deliveries"][:, c, p, t].sum(axis=0))[:, None]
        self.stocks = Runs(place[w] * products + p)
        penalty = np.nan_to_num(case.penalty[..., t])
        self.all_penalties, self.all_demand = (penalty * case.demand[..., t]).sum(), case.demand[..., t].sum()
        self.books = np.array(
            [case.delivery_cost[w, c, p, t] - penalty[c, p], case.sale_price[c, p, t], np.ones(len(w))]
        )


class Fixed:
    def __init__(self, case: Case) -> None:
        self.case, self.centres = case, np.flatnonzero(case.dcs.open.any(axis=1))
        tables = ("purchases", "transfers", "outsourcing", "deliveries")
        flows = {table: case.model.column(table, "quantity", 0.0, case.plan) for table in tables}
        self.periods = [Period(case, flows, t, self.centres) for t in range(case.model.periods)]

    def play(self, draws: Draws) -> dict[str, Array]:
        case, model, runs = self.case, self.case.model, draws.price.shape[1]
        stock = np.repeat(case.initial[self.centres].reshape(-1, 1), runs, axis=1)
        by_centre = stock.reshape(len(self.centres), -1, runs)
        cash, lowest, sales = np.full(runs, model.budget), np.full(runs, np.inf), []
        served, demand = np.zeros(runs), np.zeros(runs)
        for t, now in enumerate(self.periods):
            year = t // model.seasons
            if t % model.seasons == 0:
                left = (case.harvest[:, :, year, None] * draws.harvest[year][:, None, :]).reshape(-1, runs)
            costs = now.firm_costs + now.all_penalties * draws.demand[year]
            stock *= now.kept
            stock += now.outsourced
            if len(now.bought):
                can_sell = np.minimum(left[now.sources.keys] * now.availability, now.period_capacity)
                bought = now.bought * cut(now.planned, can_sell)[now.sources.of_flow]
                bought *= cut(now.plants.matrix @ bought, now.capacity)[now.plants.of_flow]
                taken = now.sources.matrix @ bought / now.availability
                left[now.sources.keys] = np.maximum(left[now.sources.keys] - taken, 0.0)
                costs += now.raw_price @ bought * draws.price[year] + now.other_cost @ bought
                stock += now.arrivals @ bought

            sent = now.demand_a_unit * draws.demand[year]
            np.minimum(sent, 1.0, out=sent)
            sent *= now.delivered
            asked = np.zeros_like(stock)
            asked[now.stocks.keys] = now.stocks.sum(sent)
            cuts = cut(asked, stock).reshape(by_centre.shape)
            cuts *= cut(case.volume @ (asked.reshape(cuts.shape) * cuts), now.throughput)[:, None]
            sent *= cuts.reshape(stock.shape)[now.stocks.keys[now.stocks.of_flow]]
            np.maximum(stock - asked * cuts.reshape(stock.shape), 0.0, out=stock)
            by_centre *= cut(case.volume @ by_centre, now.storage)[:, None]

            delivering, sold, units = now.books @ sent
            low = cash - costs - delivering - now.holding @ stock
            sales.append(sold)
            cash = low + (sales[t - model.delay] if t >= model.delay else 0.0) - model.interest * np.maximum(-low, 0.0)
            lowest, served, demand = (
                np.minimum(lowest, low),
                served + units,
                demand + now.all_demand * draws.demand[year],
            )
        final = (
            cash
            + sum(sales[len(sales) - model.delay :])
            + case.book_value
            + case.residual[self.centres].ravel() @ stock
        )
        return {"gain": final - model.budget, "lowest_cash": lowest, "fill_rate": served / demand}
