# An illustrative model, made at random.
format: 1
name: size1-extended-seed1
description: harvestflow generate --size 1 --seed 1
calendar: {years: 1, seasons: 4}
finance: {budget: 834900, credit_limit: 556600, interest_rate: 0.025, payment_delay: 1}
profiles:
  demand_p1: [0.8487, 0.8713, 0.8656, 1.414]
  demand_p2: [1, 1, 1, 1]
products:
  - {product: p1, material: m1, raw_volume: 1.12, volume: 0.751, outsource_min: 0.03, outsource_max: 0.301}
  - {product: p2, material: m1, raw_volume: 0.935, volume: 1.14, outsource_min: 0.03, outsource_max: 0.337}
supply:
  - {supplier: s1, material: m1, annual_capacity: [4932], availability: [0, 1, 0, 0.9444], price: [85.05, 56.7, 85.05, 58.28], period_capacity: 3946}
  - {supplier: s2, material: m1, annual_capacity: [4110], availability: [0, 1, 0, 0.9444], price: [95.37, 63.58, 95.37, 65.35], period_capacity: 3288}
inbound:
  - {supplier: s1, plant: f1, cost: 15.4}
  - {supplier: s1, plant: f2, cost: 14.25}
  - {supplier: s2, plant: f1, cost: 3.833}
  - {supplier: s2, plant: f2, cost: 8.518}
plants:
  - {plant: f1, level: l1, capacity: 1557, investment: {base: 208100, growth: 2%}, depreciation: 5203, open_cost: 2081, close_cost: 1041, fixed_cost: 6244}
  - {plant: f1, level: l2, capacity: 5191, investment: {base: 483400, growth: 2%}, depreciation: 12090, open_cost: 4834, close_cost: 2417, fixed_cost: 14500}
  - {plant: f2, level: l1, capacity: 1455, investment: {base: 217600, growth: 2%}, depreciation: 5441, open_cost: 2176, close_cost: 1088, fixed_cost: 6529}
  - {plant: f2, level: l2, capacity: 4851, investment: {base: 505500, growth: 2%}, depreciation: 12640, open_cost: 5055, close_cost: 2527, fixed_cost: 15160}
processing:
  - {supplier: s1, product: p1, yield: [0.3442, 0.4303, 0.3442, 0.4255]}
  - {supplier: s1, product: p2, yield: [0.4056, 0.507, 0.4056, 0.5013]}
  - {supplier: s2, product: p1, yield: [0.3304, 0.413, 0.3304, 0.4084]}
  - {supplier: s2, product: p2, yield: [0.3893, 0.4866, 0.3893, 0.4812]}
  - {plant: f1, level: l1, cost: 11.36}
  - {plant: f1, level: l2, cost: 8.667}
  - {plant: f2, level: l1, cost: 11.23}
  - {plant: f2, level: l2, cost: 8.568}
transfers:
  - {plant: f1, dc: w1, cost: 4.485}
  - {plant: f1, dc: w2, cost: 17.69}
  - {plant: f2, dc: w1, cost: 5.932}
  - {plant: f2, dc: w2, cost: 17.71}
dcs:
  - {dc: w1, level: l1, storage: 800.2, throughput: 776.1, investment: {base: 77280, growth: 2%}, depreciation: 1932, open_cost: 772.8, close_cost: 386.4, fixed_cost: 2318}
  - {dc: w1, level: l2, storage: 2667, throughput: 1417, investment: {base: 179500, growth: 2%}, depreciation: 4488, open_cost: 1795, close_cost: 897.6, fixed_cost: 5385}
  - {dc: w2, level: l1, storage: 697.4, throughput: 824.3, investment: {base: 96710, growth: 2%}, depreciation: 2418, open_cost: 967.1, close_cost: 483.5, fixed_cost: 2901}
  - {dc: w2, level: l2, storage: 2325, throughput: 1505, investment: {base: 224600, growth: 2%}, depreciation: 5616, open_cost: 2246, close_cost: 1123, fixed_cost: 6739}
stock:
  - {product: p1, holding_rate: 0.02525, residual_value: 105.1, shrink: 0.00255}
  - {product: p2, holding_rate: 0.03225, residual_value: 90.07, shrink: 0.0078}
outsourcing:
  - {product: p1, price: {base: 361.4, growth: 2%}}
  - {product: p2, price: {base: 344.1, growth: 2%}}
deliveries:
  - {dc: w1, customer: c1, cost: 26.06}
  - {dc: w1, customer: c2, cost: 13.59}
  - {dc: w1, customer: c3, cost: 30.82}
  - {dc: w2, customer: c1, cost: 9.162}
  - {dc: w2, customer: c2, cost: 21.15}
  - {dc: w2, customer: c3, cost: 6.643}
demand:
  - {customer: c1, product: p1, quantity: {base: 48.87, profile: demand_p1, growth: 0.0159}, price: {base: 412, growth: 2%}}
  - {customer: c2, product: p1, quantity: {base: 140.1, profile: demand_p1, growth: 0.0353}, price: {base: 426.4, growth: 2%}, shortage_penalty: 51.17}
  - {customer: c3, product: p1, quantity: {base: 217.7, profile: demand_p1, growth: 0.0504}, price: {base: 422.8, growth: 2%}}
  - {customer: c1, product: p2, quantity: {base: 66.42, profile: demand_p2, growth: 0.0649}, price: {base: 378.5, growth: 2%}, shortage_penalty: 45.42}
  - {customer: c2, product: p2, quantity: {base: 130.2, profile: demand_p2, growth: 0.0613}, price: {base: 409.4, growth: 2%}, shortage_penalty: 49.13}
  - {customer: c3, product: p2, quantity: {base: 429.9, profile: demand_p2, growth: 0.0185}, price: {base: 375, growth: 2%}}
