format: 1
calendar:
  years: 1
  seasons: [s1, s2, s3, s4]
finance: {budget: 31900000000000, credit_limit: 13700000000000, interest_rate: 0.045, payment_delay: 1}
products:
- {product: p0, material: m0}
supply:
- supplier: g0
  material: m0
  price: {s1: 414000000000, s2: 321000000000}
  annual_capacity: [124]
inbound:
- {supplier: g0, plant: f1, cost: 52500000000}
plants:
- {plant: f1, level: l0, capacity: unlimited, fixed_cost: 1300000000000, investment: 14300000000000, depreciation: 1780000000000}
processing:
- {product: p0, yield: 0.518, cost: 42700000000}
dcs:
- {dc: w1, level: l0, storage: 5.09, fixed_cost: 0, existing: true}
outsourcing:
- {product: p0, price: 1360000000000, dc: w1}
deliveries:
- {dc: w1, customer: c0, cost: 147000000000}
- {dc: w1, customer: c1, cost: 0}
demand:
- customer: c0
  product: p0
  quantity: [14.3, 15, 7.19, 11.5]
  price: 1870000000000
  shortage_penalty: 0
- customer: c1
  product: p0
  quantity: [0, 22.4, 0, 22.4]
  price: 1750000000000
