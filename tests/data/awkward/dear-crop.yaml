format: 1
calendar:
  years: 2
  seasons: [s1, s2, s3, s4]
finance: {budget: 11000000, credit_limit: 16500000}
products:
- {product: p0, material: m0}
supply:
- supplier: g0
  material: m0
  price: {s1: 2940, s2: 3190}
- supplier: g2
  material: m0
  price: {s1: 3540, s2: 3510}
inbound:
- {supplier: g0, plant: f0, cost: 397}
- {supplier: g2, plant: f0, cost: 125}
plants:
- {plant: f0, level: l0, capacity: 1780, fixed_cost: 1350000, open_cost: 2150000, close_cost: 1990000, investment: 11300000, depreciation: 141000}
processing:
- {product: p0, yield: 0.134, cost: 755}
dcs:
- {dc: w0, level: l0, storage: 761, fixed_cost: 0, open_cost: 1470000, close_cost: 776000, investment: 6990000, depreciation: 874000}
demand:
- customer: c0
  product: p0
  quantity: [297, 258, 378, 301]
  price: 69000
  shortage_penalty: 0
