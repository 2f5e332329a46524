format: 1
calendar:
  years: 2
  seasons: [s1, s2, s3]
finance: {budget: 0, credit_limit: 571000000000, interest_rate: 0.0267, payment_delay: 1, discount_rate: 0.0333}
products:
- {product: p0, material: m0, raw_volume: 1, volume: 1}
- {product: p1, material: m1, raw_volume: 1, volume: 1}
supply:
- supplier: g0
  material: m0
  price: {s1: 427000}
  annual_capacity: [6000, 10400]
  availability: {s1: 1}
- supplier: g1
  material: m0
  price: {s1: 315000}
  availability: {s1: 1}
- supplier: g0
  material: m1
  price: {s2: 35900000}
  annual_capacity: [7210, 3800]
- supplier: g1
  material: m1
  price: {s2: 27800000}
  period_capacity: 4730
inbound:
- {supplier: g0, plant: f0, cost: 41900}
- {supplier: g0, plant: f1, cost: 29000}
- {supplier: g1, plant: f0, cost: 63200}
- {supplier: g1, plant: f1, cost: 25400}
plants:
- {plant: f0, level: l0, capacity: 15800, fixed_cost: 16400000000, open_cost: 58300000000, close_cost: 20200000000, investment: 195000000000, depreciation: 3250000000}
- {plant: f1, level: l0, capacity: unlimited, fixed_cost: 4310000000, open_cost: 8470000000, close_cost: 7690000000, investment: 97400000000, depreciation: 16200000000}
processing:
- {product: p0, yield: 0.00731, cost: 50800}
- {product: p1, yield: 0.684, cost: 5720000}
- {product: p1, plant: f0, yield: 0.639}
transfers:
- {plant: f0, dc: w0, cost: 0}
- {plant: f1, dc: w0, cost: 5040000}
dcs:
- {dc: w0, level: l0, storage: 3620, fixed_cost: 0, open_cost: 25200000000, close_cost: 12800000000, existing: true}
stock:
- {product: p0, holding_cost: 3910000, residual_value: 41700000}
- {product: p1, holding_cost: 0, shrink: 0.0207, residual_value: 36900000}
outsourcing: []
deliveries:
- {dc: w0, customer: c0, cost: 8750000}
- {dc: w0, customer: c1, cost: 0}
demand:
- customer: c0
  product: p0
  quantity: [0, 29, 0]
  price: 95200000
  shortage_penalty: 112000000
- {customer: c1, product: p0, quantity: 13.2, price: 131000000, shortage_penalty: 4020000}
- customer: c0
  product: p1
  quantity: [1250, 1100, 1960]
  price: 108000000
  shortage_penalty: 0
- customer: c1
  product: p1
  quantity: [1740, 771, 1440]
  price: 137000000
  shortage_penalty: 70900000
