format: 1
calendar:
  years: 1
  seasons: [s1, s2, s3, s4]
finance: {budget: 31600000, credit_limit: 0}
products:
- {product: p0, material: m0, outsource_max: 0.32}
supply:
- supplier: g0
  material: m0
  price: {s1: 208}
- supplier: g2
  material: m0
  price: {s1: 236}
plants:
- {plant: f0, level: l0, capacity: 102000, fixed_cost: 744000, open_cost: 3340000, investment: 13400000, depreciation: 1670000}
- {plant: f0, level: l2, capacity: 496000, fixed_cost: 0, open_cost: 3820000, investment: 19300000, depreciation: 965000}
processing:
- {product: p0, yield: 0.108, cost: 33.4}
transfers:
- {plant: f0, dc: w1, cost: 243}
dcs:
- {dc: w1, level: l1, storage: 6140, fixed_cost: 0, open_cost: 0, investment: 4490000, depreciation: 112000}
outsourcing:
- {product: p0, price: 4220}
demand:
- customer: c0
  product: p0
  quantity: [3190, 0, 3190, 0]
  price: 5290
  shortage_penalty: 0
