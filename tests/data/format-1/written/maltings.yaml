format: 1
name: A drum from the first spring
plants:
  - {plant: New drum, level: standard, built: 2027 spring}
  - {plant: Old floors, level: standard}
dcs:
  - {dc: Silos, level: standard}
purchases:
  - {supplier: Grain merchant, plant: New drum, product: pale malt, quantity: [0, 0, 0, 0, 0, 0, 0, 2000]}
  - {supplier: Grain merchant, plant: Old floors, product: crystal malt, quantity: [0, 0, 0, 289.4736842, 0, 0, 632.4499815, 0]}
  - {supplier: Grain merchant, plant: Old floors, product: pale malt, quantity: [0, 0, 0, 503.296737, 0, 0, 547.9222001, 0]}
  - {supplier: "Growers' group", plant: New drum, product: pale malt, quantity: [0, 0, 2500, 2500, 2500, 2500, 2500, 500]}
  - {supplier: "Growers' group", plant: Old floors, product: crystal malt, quantity: [500, 552.6315789, 342.1052632, 0, 500, 552.6315789, 0, 0]}
  - {supplier: "Growers' group", plant: Old floors, product: pale malt, quantity: [2450, 2371.052632, 1824.25871, 339.2180188, 2450, 1805.902537, 384.9187422, 0]}
transfers:
  - {plant: New drum, dc: Silos, product: pale malt, quantity: [0, 0, 2000, 2000, 2000, 2000, 2000, 2000]}
  - {plant: Old floors, dc: Silos, product: crystal malt, quantity: [380, 420, 260, 220, 380, 420, 480.661986, 0]}
  - {plant: Old floors, dc: Silos, product: pale malt, quantity: [1960, 1896.842105, 1459.406968, 674.0118047, 1960, 1444.72203, 746.2727539, 0]}
outsourcing:
  - {dc: Silos, product: pale malt, quantity: [740, 231.4665304, 0, 0, 0, 0, 0, 0]}
deliveries:
  - {dc: Silos, customer: Craft brewers, product: crystal malt, quantity: [380, 420, 260, 220]}
  - {dc: Silos, customer: Craft brewers, product: pale malt, quantity: [700, 428.3086357, 700, 132.3405519, 784, 784, 784, 784]}
  - {dc: Silos, customer: Regional brewer, product: pale malt, quantity: [2000, 1700, 2400, 2900]}
