# A model says what the world is like. The figures here are illustrative: put in your own.
# Try:  harvestflow check model.yaml
#       harvestflow evaluate model.yaml plan.yaml
#       harvestflow evaluate model.yaml plan.yaml --what-if frost
#       harvestflow stress model.yaml plan.yaml --shocks shocks.yaml
format: 1
name: Jam kitchen
calendar: {years: 2, seasons: [spring, summer, autumn, winter], first_year: 2027}
units: {money: EUR, quantity: t}

# Costs are paid at a period's start. Customers pay at its end, or `payment_delay` periods later.
finance: {budget: 250_000, credit_limit: 150_000, interest_rate: 2%, payment_delay: 1}

profiles:
  breakfasts: [1, 0.8, 1, 1.2]

products:
  - {product: jam, material: plums, outsource_max: 30%}  # at most 30% of all demand may be bought in

# A supplier sells only in the seasons for which it has a price.
supply:
  - {supplier: Orchard, annual_capacity: 90, price: {summer: 600, autumn: 650}}
  - {supplier: Wholesaler, annual_capacity: 60, price: {autumn: 850, winter: 1000}}

# A key that a row leaves out means "all". The row that names more keys wins.
inbound:
  - {cost: 60}
  - {supplier: Orchard, cost: 20}

# A site either exists, or can be built for its `investment`. Capacity is raw material a period.
plants:
  - {plant: Kitchen, level: small, capacity: 40, investment: 90_000, depreciation: 2_200, fixed_cost: 9_000}
  - {plant: Kitchen, level: large, capacity: 70, investment: 130_000, depreciation: 3_200, fixed_cost: 12_000}
  - {open_cost: 1_500}

processing:
  - {yield: 1.6, cost: 1_100}  # with sugar, a tonne of plums makes 1.6 t of jam

dcs:
  - {dc: Store, existing: true, storage: 130, fixed_cost: 3_000}

stock:
  - {holding_cost: 25, initial: 30, residual_value: 1_000}

outsourcing:
  - {price: 2_300}

# `transfers` is left out, so every plant reaches every centre for nothing.
deliveries:
  - {customer: Shops, cost: 90}
  - {customer: Hotels, cost: 140}

# Demand must be met, unless it has a `shortage_penalty`.
demand:
  - {customer: Shops, quantity: {base: 35, profile: breakfasts, growth: 5%}, price: 2_600}
  - {customer: Hotels, quantity: [8, 14, 8, 5], price: 2_900, shortage_penalty: 100}

what_ifs:
  frost:
    - {target: supply.annual_capacity, year: 2028, scale: 0.5}
    - {target: supply.price, year: 2028, scale: 1.3}
