# Twice the capacity for two thirds more money, so the old cannery can stay shut, and a pack large enough to fill every
# order. With unlimited credit it would earn more than the sound plan. But the building takes the cash that the first
# harvest needs.
format: 1
name: Two lines at Huron
plants:
  - {plant: Los Banos, open: false}
  - {plant: Huron, level: two lines, built: 2027 Jul, open: {Jul: true, Aug: true, Sep: true}}
dcs:
  - {dc: Chicago, level: campus, built: 2027 Jul}

# The growers' contracts, in tons of tomatoes. Transfers and deliveries are left to be worked out.
purchases:
  - {supplier: Kern, plant: Huron, product: paste, year: 2027, quantity: {Jul: 47_000, Aug: 69_000}}
  - {supplier: Fresno, plant: Huron, product: paste, year: 2027, quantity: {Jul: 15_000, Aug: 96_000, Sep: 4_000}}
  - {supplier: Merced, plant: Huron, product: paste, year: 2027, quantity: {Sep: 52_000}}
  - {supplier: Fresno, plant: Huron, product: diced, year: 2027, quantity: {Jul: 6_500, Sep: 44_000}}
  - {supplier: Fresno, plant: Huron, product: sauce, year: 2027, quantity: {Jul: 4_000, Aug: 4_000, Sep: 51_000}}

  - {supplier: Kern, plant: Huron, product: paste, year: 2028, quantity: {Jul: 66_000, Aug: 54_000}}
  - {supplier: Fresno, plant: Huron, product: paste, year: 2028, quantity: {Jul: 16_000, Aug: 94_000, Sep: 50_000}}
  - {supplier: Merced, plant: Huron, product: paste, year: 2028, quantity: {Aug: 14_000}}
  - {supplier: Fresno, plant: Huron, product: diced, year: 2028, quantity: {Jul: 5_500, Aug: 1_500, Sep: 46_000}}
  - {supplier: Fresno, plant: Huron, product: sauce, year: 2028, quantity: {Jul: 4_000, Aug: 4_500, Sep: 3_000}}
  - {supplier: Merced, plant: Huron, product: sauce, year: 2028, quantity: {Sep: 50_500}}

  - {supplier: Fresno, plant: Huron, product: paste, year: 2029, quantity: {Jul: 24_000, Aug: 91_000, Sep: 36_500}}
  - {supplier: Fresno, plant: Huron, product: diced, year: 2029, quantity: {Jul: 3_500, Aug: 4_000, Sep: 21_000}}
  - {supplier: Fresno, plant: Huron, product: sauce, year: 2029, quantity: {Jul: 4_500, Aug: 4_500, Sep: 23_000}}

# Nothing is bought from other packers.
outsourcing: []
