format: 1
plants:
  - {plant: f1, level: l0, built: 2, open: [0, 1, 0, 0]}
dcs:
  - {dc: w1, level: l0}
purchases:
  - {supplier: g0, plant: f1, product: p0, quantity: [0, 64599.84842662677, 0, 0]}
transfers:
  - {plant: f1, dc: w1, product: p0, quantity: [0, 33462.721484992646, 0, 0]}
outsourcing:
  - {dc: w1, product: p0, quantity: [329.67914438502703, 0, 0, 33900]}
deliveries:
  - {dc: w1, customer: c0, product: p0, quantity: [329.67914438502703, 11062.721484992646, 0, 11500]}
  - {dc: w1, customer: c1, product: p0, quantity: [0, 22400, 0, 22400]}
