"""Small random models that are hard on a solver: sparse lanes, tight cash, huge limits, and products far apart in size."""

import random
from typing import Any

Row = dict[str, Any]
Model = dict[str, Any]

SUMS = {"budget", "credit_limit", "investment", "depreciation", "fixed_cost", "open_cost", "close_cost"}
QUANTITIES = {"annual_capacity", "period_capacity", "capacity", "storage", "throughput", "initial", "quantity"}
PRICES = {"price", "cost", "holding_cost", "residual_value", "shortage_penalty"}


def restated(value: Any, money: float, quantity: float, factor: float = 1.0) -> Any:
    """The same model, with each sum `money` times as large and each quantity `quantity` times."""
    if isinstance(value, dict):
        factors = (
            dict.fromkeys(SUMS, money) | dict.fromkeys(QUANTITIES, quantity) | dict.fromkeys(PRICES, money / quantity)
        )
        return {key: restated(item, money, quantity, factors.get(key, 1.0)) for key, item in value.items()}
    if isinstance(value, list):
        return [restated(item, money, quantity, factor) for item in value]
    return float(f"{value * factor:.12g}") if isinstance(value, float) else value


class Product:
    def __init__(self, name: str, dice: random.Random) -> None:
        self.name = name
        self.quantity = 10 ** dice.uniform(1, 4)
        self.turnover = 10 ** dice.uniform(4.5, 6)
        self.price = self.turnover / self.quantity
        self.product_yield = dice.choice([0.007, 0.13, 0.5, 0.7, 1.0, 1.0, 3.0])
        self.raw = self.quantity / self.product_yield
        self.raw_price = self.price * self.product_yield


class Maker:
    def __init__(self, seed: int) -> None:
        dice = self.dice = random.Random(seed)
        self.years, self.seasons = dice.choice(
            [(1, 1), (3, 1), (1, 3), (1, 4), (1, 4), (2, 2), (2, 3), (2, 4), (1, 12)]
        )
        self.products = [Product(name, dice) for name in self.names("product")]
        self.suppliers = self.names("supplier")
        self.plants = self.names("plant")
        self.dcs = self.names("centre")
        self.customers = self.names("customer")
        self.missing_lanes = dice.choice([0, 0.2, 0.5])
        self.turnover = sum(product.turnover for product in self.products) * len(self.customers)
        self.existing_dcs = [dc for dc in self.dcs if self.chance(0.35)]

    def names(self, kind: str) -> list[str]:
        return [f"{kind}{number}" for number in range(self.dice.randint(1, 3))]

    def chance(self, chance: float) -> bool:
        return self.dice.random() < chance

    def about(self, size: float, low: float, high: float, zero: float = 0.0) -> float:
        return 0.0 if self.chance(zero) else float(f"{size * self.dice.uniform(low, high):.3g}")

    def limit(self, size: float, low: float, high: float) -> float | str:
        """People write no limit as a word, or as a huge number."""
        if self.chance(0.2):
            return "unlimited"
        return self.about(size * (1e5 if self.chance(0.1) else 1), low, high)

    def lanes(self, keys: tuple[str, str], starts: list[str], ends: list[str], cost: float) -> list[Row]:
        pairs = [(start, end) for start in starts for end in ends]
        kept = [pair for pair in pairs if not self.chance(self.missing_lanes)] or pairs[:1]
        return [{keys[0]: start, keys[1]: end, "cost": self.about(cost, 0.01, 0.12, zero=0.2)} for start, end in kept]

    def site(self, exists: bool, size: float) -> Row:
        investment = self.about(self.turnover * self.seasons * size, 0.05, 0.4)
        row: Row = {
            "fixed_cost": self.about(self.turnover * size, 0.01, 0.12, zero=0.25),
            "open_cost": self.about(investment, 0.01, 0.3, zero=0.4),
            "close_cost": self.about(investment, 0.01, 0.2, zero=0.5),
        }
        building = {"investment": investment, "depreciation": self.about(investment, 0.01, 0.25, zero=0.05)}
        return row | ({"existing": True} if exists else building)

    def levels(self, exists: bool) -> range:
        return range(1 if exists else self.dice.choice([1, 1, 2, 3]))

    def plant_rows(self) -> list[Row]:
        load = sum(product.raw for product in self.products) * len(self.customers)
        rows = []
        for plant in self.plants:
            exists = self.chance(0.25)
            for level in self.levels(exists):
                capacity = self.limit(load * (level + 1), 0.4, 0.6 + self.seasons)
                terms = self.site(exists, 1 + level / 2)
                rows.append({"plant": plant, "level": f"level{level}", "capacity": capacity, **terms})
        return rows

    def dc_rows(self) -> list[Row]:
        volume = sum(product.quantity for product in self.products) * len(self.customers)
        rows = []
        for dc in self.dcs:
            exists = dc in self.existing_dcs
            for level in self.levels(exists):
                storage = 0.0 if self.chance(0.08) else self.limit(volume * (level + 1), 0.1, self.seasons)
                throughput = self.limit(volume, 0.4, 2) if self.chance(0.3) else "unlimited"
                terms = self.site(exists, 0.4 + level / 4)
                rows.append({"dc": dc, "level": f"level{level}", "storage": storage, "throughput": throughput, **terms})
        return rows

    def supply(self, supplier: str, product: Product) -> Row:
        first = self.dice.randrange(self.seasons)
        harvest = range(self.seasons) if self.chance(0.3) else range(first, first + self.dice.randint(1, 2))
        prices = [self.about(product.raw_price, 0.15, 0.5) if s in harvest else "none" for s in range(self.seasons)]
        year = product.raw * self.seasons * len(self.customers)
        row: Row = {"supplier": supplier, "material": product.name, "price": prices}
        row["annual_capacity"] = self.about(year, 0.3, 1.5)
        if self.chance(0.3):
            row["period_capacity"] = self.limit(year, 0.2, 1)
        if self.chance(0.25):
            row["availability"] = self.about(1, 0.3, 1)
        # Something must limit a stock that is worth more at the end than it costs.
        if self.chance(0.3) and not self.has_residual_value:
            row["annual_capacity"] = self.limit(year, 1, 2)
        return row

    def stock(self, dc: str, product: Product) -> Row:
        row: Row = {"dc": dc, "product": product.name, "holding_cost": self.about(product.price, 0.002, 0.04, zero=0.3)}
        row["shrink"] = self.about(1, 0.005, 0.1, zero=0.6)
        row["residual_value"] = self.about(product.price, 0.1, 0.6, zero=0.0 if self.has_residual_value else 1.0)
        row["initial"] = self.about(product.quantity, 0.05, 0.5, zero=0.6 if dc in self.existing_dcs else 1.0)
        return row

    def demand(self, customer: str, product: Product, required: float) -> Row:
        quantities = [self.about(product.quantity, 0.3, 1.7, zero=0.15) for _ in range(self.seasons)]
        row: Row = {"customer": customer, "product": product.name, "quantity": quantities}
        row["price"] = self.about(product.price, 0.85, 1.3)
        if not self.chance(required):
            row["shortage_penalty"] = self.about(product.price, 0.02, 1.2, zero=0.6)
        return row

    def finance(self) -> Row:
        funds = self.turnover * self.seasons * self.dice.choice([0.3, 0.6, 1, 3])
        credit = "unlimited" if self.chance(0.2) else self.about(funds, 0.2, 1, zero=0.25)
        return {
            "budget": self.about(funds, 0.2, 1, zero=0.15),
            "credit_limit": credit,
            "interest_rate": self.about(1, 0.005, 0.05, zero=0.35),
            "payment_delay": self.dice.choice([0, 0, 1, 2]),
        }

    def model(self) -> Model:
        self.has_residual_value = self.chance(0.4)
        products = self.products
        cheapest = min(product.price for product in products)
        required = self.dice.choice([0, 0, 0.3, 1])
        model: Model = {
            "calendar": {"years": self.years, "seasons": self.seasons},
            "products": [{"product": p.name, "outsource_max": self.dice.choice([1, 1, 1, 0.3])} for p in products],
            "supply": [self.supply(supplier, product) for supplier in self.suppliers for product in products],
            "inbound": self.lanes(
                ("supplier", "plant"), self.suppliers, self.plants, min(p.raw_price for p in products)
            ),
            "plants": self.plant_rows(),
            "processing": [
                {"product": p.name, "yield": p.product_yield, "cost": self.about(p.raw_price, 0.02, 0.1)}
                for p in products
            ],
            "transfers": self.lanes(("plant", "dc"), self.plants, self.dcs, cheapest),
            "dcs": self.dc_rows(),
            "stock": [self.stock(dc, product) for dc in self.dcs for product in products],
            "outsourcing": [
                {"product": p.name, "price": self.about(p.price, 0.65, 1.1)}
                for p in products
                if required > 0 or self.chance(0.5)
            ],
            "deliveries": self.lanes(("dc", "customer"), self.dcs, self.customers, cheapest),
            "demand": [self.demand(customer, product, required) for customer in self.customers for product in products],
        }
        return model if self.chance(0.1) else model | {"finance": self.finance()}


def awkward_model(seed: int) -> Model:
    return Maker(seed).model()
