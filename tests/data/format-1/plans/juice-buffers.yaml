format: 1
plants:
  - {plant: Mill Lane, level: large, built: 3, open: {autumn: true, winter: true}}
buffers: {cash_reserve: 5000, safety_stock: 0.25, supply_margin: 5%}
