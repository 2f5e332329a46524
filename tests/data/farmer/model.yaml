# The farmer of Birge and Louveaux, Introduction to Stochastic Programming, at mean yields. Published gain: 118,600.
# With shocks.yaml, the best areas are 170, 80 and 250, for a mean gain of 108,390; those for mean yields give 107,240.
products: [{product: wheat}, {product: corn}, {product: beets}]
suppliers: [{supplier: Farm, land: 500}]
supply:
  - {supplier: Farm, material: wheat, price: 0, crop: 2.5, area_cost: 150}
  - {supplier: Farm, material: corn, price: 0, crop: 3, area_cost: 230}
  - {supplier: Farm, material: beets, price: 0, crop: 20, area_cost: 260}
plants: [{plant: Barn, existing: true, capacity: unlimited}]
dcs: [{dc: Trough, existing: true, storage: 0}]
outsourcing: [{product: wheat, price: 238}, {product: corn, price: 210}]
deliveries: [{customer: Cattle, cost: 0}]
direct: [{customer: Market, cost: 0}, {customer: Quota, cost: 0}]
demand:
  - {customer: Cattle, product: wheat, quantity: 200, price: 0}
  - {customer: Cattle, product: corn, quantity: 240, price: 0}
  - {customer: Market, product: wheat, up_to: unlimited, price: 170}
  - {customer: Market, product: corn, up_to: unlimited, price: 150}
  - {customer: Market, product: beets, up_to: unlimited, price: 10}
  - {customer: Quota, product: beets, up_to: 6000, price: 36}
