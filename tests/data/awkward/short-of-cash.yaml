format: 1
calendar:
  years: 1
  seasons: [s1, s2, s3, s4]
finance: {budget: 319000000, credit_limit: 137000000, interest_rate: 0.045, payment_delay: 1, discount_rate: 0.025}
products:
- {product: p0, material: m0, raw_volume: 1, volume: 1.38}
supply:
- supplier: g0
  material: m0
  price: {s1: 4140, s2: 3210}
  annual_capacity: [124000]
inbound:
- {supplier: g0, plant: f0, cost: 0}
- {supplier: g0, plant: f1, cost: 525}
plants:
- {plant: f0, level: l0, capacity: 22400, fixed_cost: 10000000, open_cost: 32400000, close_cost: 11100000, investment: 131000000, depreciation: 16300000}
- {plant: f1, level: l0, capacity: unlimited, fixed_cost: 13000000, open_cost: 0, close_cost: 0, investment: 143000000, depreciation: 17800000}
processing:
- {product: p0, yield: 0.518, cost: 427}
transfers:
- {plant: f0, dc: w0, cost: 421}
- {plant: f1, dc: w0, cost: 0}
- {plant: f1, dc: w1, cost: 296}
dcs:
- {dc: w0, level: l0, storage: unlimited, fixed_cost: 2750000, open_cost: 1370000, close_cost: 684000, investment: 68400000, depreciation: 1710000}
- {dc: w1, level: l0, storage: 5090, fixed_cost: 0, open_cost: 0, close_cost: 0, existing: true}
stock:
- {product: p0, holding_cost: 414}
outsourcing:
- {product: p0, price: 13600, dc: w1}
deliveries:
- {dc: w0, customer: c0, cost: 279}
- {dc: w0, customer: c1, cost: 518}
- {dc: w1, customer: c0, cost: 1470}
- {dc: w1, customer: c1, cost: 0}
demand:
- customer: c0
  product: p0
  quantity: [14300, 15000, 7190, 11500]
  price: 18700
  shortage_penalty: 0
- customer: c1
  product: p0
  quantity: [0, 22400, 0, 22400]
  price: 17500
