# Illustrative. Each season: 1,000 runs make 800 malt and 40 culms, of which 30 are sold. The gain is 254,200.
calendar: {seasons: [autumn, winter, spring, summer], first_year: 2027}
products: [{product: malt}, {product: culms}]
materials: [{material: barley}]
supply: [{supplier: Growers, material: barley, price: {autumn: 200}}]
plants: [{plant: Kiln, existing: true, capacity: 1_200}]
resources: [{resource: gas, capacity: 550, cost: 40}]
recipes:
  - {recipe: malting, item: barley, uses: 1}
  - {recipe: malting, item: gas, uses: 0.5}
  - {recipe: malting, item: malt, makes: 0.8}
  - {recipe: malting, item: culms, makes: 0.04}
production: [{recipe: malting, cost: 60}]
plant_stock:
  - {item: barley, storage: 3_000, holding_cost: 2}
  - {item: culms, disposal_cost: 15}
direct: [{cost: 20}]
demand:
  - {customer: Brewers, product: malt, quantity: 800, price: 450}
  - {customer: Farms, product: culms, up_to: 30, price: 110}
