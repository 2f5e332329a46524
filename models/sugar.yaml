# A beet sugar works. It signs for hectares in spring, slices the whole crop from October to January, and sells sugar
# all year. It must decide how much land to contract, and how to pay for a new silo. The figures are illustrative: a
# hectare gives about 75 t of beet, and a tonne of beet about 160 kg of sugar.
format: 1
name: Fen sugar
calendar: {start: 2027-04, years: 3}  # a year runs from sowing to the end of the next winter
units: {money: EUR, quantity: t}

finance:
  budget: 4_000_000
  credit_limit: 14_000_000  # the overdraft for the campaign
  interest_rate: 0.55%      # a month
  payment_delay: 1
  tax_rate: 25%
  tax_delay: 9              # a year's tax is paid in the December after it

products:
  - {product: sugar}
  - {product: pulp}
  - {product: molasses}
materials:
  - {material: beet}

# A contract is for an area, and the works must pay for all that grows on it. `crop` is tonnes a hectare, and
# `area_cost` is the seed that the works supplies. Growers get more for late beet, which they keep in clamps.
supply:
  - {supplier: Fen growers, crop: 78, max_area: 5_500, area_cost: 240, must_take: 100%, price: {Oct..Nov: 36, Dec: 37, Jan: 39}}
  - {supplier: Upland growers, crop: 68, max_area: 4_500, area_cost: 240, must_take: 100%, price: {Oct..Nov: 36, Dec: 37, Jan: 39}}
inbound:
  - {supplier: Fen growers, cost: 5}
  - {supplier: Upland growers, cost: 9}

# Growers are paid in instalments: most a month after delivery, a quarter in March, and the rest in June, when the
# price of sugar is known. Grocers take two months, and other customers pay after the `payment_delay`.
payment_terms:
  - {customer: Grocers, after: 2}
  - {supplier: Fen growers, after: 1, share: 60%}
  - {supplier: Fen growers, due: Mar, share: 25%}
  - {supplier: Fen growers, due: Jun, share: 15%}
  - {supplier: Upland growers, after: 1, share: 60%}
  - {supplier: Upland growers, due: Mar, share: 25%}
  - {supplier: Upland growers, due: Jun, share: 15%}

# Capacity is tonnes of beet a month. The fixed cost is that of a month of the campaign.
plants:
  - {plant: Factory, existing: true, capacity: 165_000, fixed_cost: 700_000, close_cost: 150_000}

# A run is a tonne of beet. Pulp and molasses come with the sugar, wanted or not. Beet loses sugar in the clamp.
recipes:
  - {recipe: slicing, item: beet, uses: 1}
  - {recipe: slicing, item: sugar, makes: 0.16}
  - {recipe: slicing, item: sugar, season: Jan, makes: 0.15}
  - {recipe: slicing, item: pulp, makes: 0.055}
  - {recipe: slicing, item: molasses, makes: 0.035}

# Fuel, limestone and bags.
production:
  - {recipe: slicing, cost: 21}

# The factory has a silo, a shed for dried pulp and a tank. The year opens with the rest of the last campaign's sugar.
plant_stock:
  - {item: sugar, storage: 48_000, initial: 36_000, holding_cost: 1.5, residual_value: 430}
  - {item: pulp, storage: 12_000, holding_cost: 2, residual_value: 120, disposal_cost: 10}
  - {item: molasses, storage: 10_000, holding_cost: 1, residual_value: 100, disposal_cost: 25}

# Without more room, the works must turn grocers away in summer, when its own silo runs low.
dcs:
  - {dc: New silo, storage: 30_000, investment: 7_000_000, depreciation: 20_000, fixed_cost: 10_000}
transfers:
  - {product: sugar, cost: 3}
stock:
  - {product: sugar, holding_cost: 1.5, residual_value: 430}
  - {product: pulp, residual_value: 120}
  - {product: molasses, residual_value: 100}

# Each year must end as the first began, with sugar for the food makers until the next campaign.
minimum_stock:
  - {item: sugar, season: Mar, quantity: 36_000}

direct:
  - {customer: Food makers, cost: 22}
  - {customer: Grocers, cost: 35}
  - {customer: Export, cost: 30}
  - {customer: Feed mills, cost: 12}
  - {customer: Distillers, cost: 15}
deliveries:
  - {customer: Food makers, cost: 22}
  - {customer: Grocers, cost: 35}

# Food makers must be supplied. Grocers can be turned down, and the rows with `up_to` are open markets.
demand:
  - {customer: Food makers, product: sugar, quantity: 5_000, price: 610}
  - {customer: Grocers, product: sugar, quantity: 2_800, price: 690, shortage_penalty: 20}
  - {customer: Export, product: sugar, up_to: unlimited, price: 370}
  - {customer: Feed mills, product: pulp, up_to: 5_000, price: 190}
  - {customer: Distillers, product: molasses, up_to: 3_000, price: 160}

# No plan can avoid these. What is not `in_profit` moves cash, but neither profit nor tax.
cash_items:
  - {name: Staff and offices, cost: 700_000}
  - {name: Overhaul, season: May..Aug, cost: 600_000}
  - {name: Last instalment on the 2026 crop, period: 2027 Jun, cost: 3_200_000}
  - {name: Last instalment on the 2026 crop, in_profit: false}

# The bank offers to lend most of the silo's price for seven years, with no repayment in the first six months.
loans:
  - {loan: Silo loan, total: 5_500_000, rate: 0.45%, term: 84, grace: 6}

what_ifs:
  virus-yellows:
    - {target: supply.crop, year: 2028, scale: 0.75}
  bumper-crop:
    - {target: supply.crop, year: 2028, scale: 1.15}
  cheap-sugar:
    - {target: demand.price, product: sugar, year: 2028..2029, scale: 0.85}
  dear-gas:
    - {target: production.cost, scale: 1.5}
