format: 1
name: witness
plants:
  - {plant: f1, level: l2, built: 2, open: [0, 1, 0, 1]}
dcs:
  - {dc: w2, level: l2, built: 1}
purchases:
  - {supplier: s1, plant: f1, product: p1, quantity: [0, 0, 0, 1351.4251]}
  - {supplier: s1, plant: f1, product: p2, quantity: [0, 969.0461858, 0, 504.6199478]}
  - {supplier: s2, plant: f1, product: p1, quantity: [0, 1712.457754, 0, 0]}
  - {supplier: s2, plant: f1, product: p2, quantity: [0, 1575.542246, 0, 776.2968]}
transfers:
  - {plant: f1, dc: w2, product: p1, quantity: [0, 707.2450524, 0, 575.03138]}
  - {plant: f1, dc: w2, product: p2, quantity: [0, 1257.965273, 0, 626.52]}
outsourcing:
  - {dc: w2, product: p1, quantity: [226.237959, 0, 0, 0]}
  - {dc: w2, product: p2, quantity: [465.8118088, 0, 0, 0]}
deliveries:
  - {dc: w2, customer: c1, product: p1, quantity: [41.475969, 42.580431, 42.301872, 69.10218]}
  - {dc: w2, customer: c1, product: p2, quantity: [0, 66.42, 66.42, 66.42]}
  - {dc: w2, customer: c2, product: p1, quantity: [0, 122.06913, 121.27056, 198.1014]}
  - {dc: w2, customer: c2, product: p2, quantity: [35.91180876, 130.2, 130.2, 130.2]}
  - {dc: w2, customer: c3, product: p1, quantity: [184.76199, 189.68201, 188.44112, 307.8278]}
  - {dc: w2, customer: c3, product: p2, quantity: 429.9}
