# The worked example of docs/rules.md. The figures are illustrative.
format: 1
name: Juice works
calendar: {years: 2, seasons: [spring, summer, autumn, winter], first_year: 2027}
finance: {budget: 60000, credit_limit: 30000, interest_rate: 2%, payment_delay: 1}
profiles:
  thirst: [1, 1.5, 0.75, 0.75]
products:
  - {product: juice, material: apples, outsource_max: 45%}
  - {product: sauce, material: apples, volume: 0.5, outsource_min: 5%}
supply:
  - {supplier: Hill Farm, annual_capacity: [800, 700], price: {autumn: 20, winter: 26}, availability: {winter: 0.8}}
  - {supplier: Vale Co-op, annual_capacity: 900, period_capacity: 500, price: {summer: 30, autumn: 24}}
inbound:
  - {cost: 4}
  - {supplier: Hill Farm, plant: Mill Lane, cost: 2}
plants:
  - {plant: Mill Lane, level: small, capacity: 500, investment: 18000, depreciation: 500, fixed_cost: 900}
  - {plant: Mill Lane, level: large, capacity: 1000, investment: 28000, depreciation: 800, fixed_cost: 1400}
  - {plant: Quay, level: small, capacity: 400, investment: {base: 15000, growth: 4%}, depreciation: 450, fixed_cost: 800}
  - {open_cost: 400, close_cost: 200}
processing:
  - {product: juice, yield: 0.6, cost: 6}
  - {product: juice, season: winter, yield: 0.5}
  - {product: sauce, plant: Mill Lane, yield: 0.8, cost: 9}
transfers:
  - {cost: 3}
dcs:
  - {dc: Town, existing: true, storage: 500, throughput: 400, fixed_cost: 300}
  - {dc: Coast, investment: 6000, depreciation: 150, storage: 300, fixed_cost: 200, open_cost: 100}
stock:
  - {holding_cost: 2}
  - {product: juice, shrink: 2%, residual_value: 40}
  - {dc: Town, product: juice, initial: 100}
outsourcing:
  - {product: juice, price: 105}
  - {product: sauce, dc: Town, price: 90}
deliveries: juice-deliveries.csv
demand:
  - {customer: Grocers, product: juice, quantity: {base: 120, profile: thirst, growth: 10%}, price: 130}
  - {customer: Grocers, product: sauce, quantity: 60, price: 100}
  - {customer: Cafes, product: juice, quantity: [40, 80, 30, 20], price: 145, shortage_penalty: 10}
  - {customer: Cafes, product: juice, year: 2028, season: summer, quantity: 110}
