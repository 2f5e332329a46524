format: 1
calendar:
  years: 3
  seasons: [s1]
finance: {budget: 29900000000000, credit_limit: 12800000000000, payment_delay: 1}
products:
- {product: p0, material: m0}
- {product: p2, material: m2}
supply:
- supplier: g0
  material: m0
  price: {s1: 241000000000}
  annual_capacity: [174, 158, 239]
- supplier: g0
  material: m2
  price: {s1: 33600000000}
  annual_capacity: [19, 8.26, 12.3]
plants:
- {plant: f0, level: l0, capacity: 84.8, fixed_cost: 3850000000000, open_cost: 0, investment: 12200000000000, depreciation: 2450000000000}
- {plant: f1, level: l0, capacity: 48.1, fixed_cost: 2030000000000, open_cost: 122000000000, investment: 6090000000000, depreciation: 3040000000000}
processing:
- {product: p0, yield: 0.932, cost: 49100000000}
- {product: p2, yield: 1, cost: 5470000000}
dcs:
- {dc: w1, level: l0, storage: unlimited, fixed_cost: 0, open_cost: 101000000000, investment: 5060000000000, depreciation: 253000000000}
- {dc: w2, level: l0, storage: 57.8, fixed_cost: 0, open_cost: 0, investment: 5980000000000, depreciation: 598000000000}
stock:
- {product: p0}
- {product: p2}
deliveries:
- {dc: w1, customer: c0, cost: 1080000000}
- {dc: w1, customer: c1, cost: 6080000000}
demand:
- {customer: c0, product: p0, quantity: 18.6, price: 373000000000, shortage_penalty: 0}
- {customer: c1, product: p0, quantity: 19.7, price: 406000000000, shortage_penalty: 0}
- {customer: c0, product: p2, quantity: 5.44, price: 88100000000, shortage_penalty: 0}
- {customer: c1, product: p2, quantity: 4.53, price: 92800000000, shortage_penalty: 0}
