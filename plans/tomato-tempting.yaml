# Twice the capacity for two thirds more money, so the old cannery can stay shut, and a pack large enough to fill every
# order. On paper it earns more than the sound plan. But the building takes the cash that the first harvest needs, and
# the pack loan does not stretch that far.
format: 1
name: Two lines at Huron
plants:
  - {plant: Los Banos, open: false}
  - {plant: Huron, level: two lines, built: 2027 Jul, open: {Jul: true, Aug: true, Sep: true}}
dcs:
  - {dc: Chicago, level: campus, built: 2027 Jul}

# Acres, the same in each year.
contracts:
  - {supplier: Kern, material: tomatoes, area: 2_500}
  - {supplier: Fresno, material: tomatoes, area: 4_600}
  - {supplier: Merced, material: tomatoes, area: 1_300}

# The pack, in tons of tomatoes: first for paste, then for the cans. The other flows are left to be worked out.
purchases:
  - {supplier: Kern, plant: Huron, product: paste, year: 2027, quantity: {Jul: 40_000, Aug: 68_000}}
  - {supplier: Fresno, plant: Huron, product: paste, year: 2027, quantity: {Jul: 24_000, Aug: 92_000, Sep: 5_000}}
  - {supplier: Merced, plant: Huron, product: paste, year: 2027, quantity: {Sep: 51_000}}
  - {supplier: Kern, plant: Huron, product: paste, year: 2028, quantity: {Jul: 59_000, Aug: 53_000}}
  - {supplier: Fresno, plant: Huron, product: paste, year: 2028, quantity: {Jul: 24_000, Aug: 92_000}}
  - {supplier: Merced, plant: Huron, product: paste, year: 2028, quantity: {Aug: 12_000, Sep: 50_000}}
  - {supplier: Kern, plant: Huron, product: paste, year: 2029, quantity: {Jul: 50_000, Aug: 67_000}}
  - {supplier: Fresno, plant: Huron, product: paste, year: 2029, quantity: {Jul: 12_000, Aug: 91_000, Sep: 3_000}}
  - {supplier: Merced, plant: Huron, product: paste, year: 2029, quantity: {Sep: 54_000}}
production:
  - {plant: Huron, recipe: dicing, year: 2027, quantity: {Jul: 3_100, Aug: 3_300, Sep: 44_400}}
  - {plant: Huron, recipe: saucing, year: 2027, quantity: {Jul: 3_900, Aug: 4_100, Sep: 50_800}}
  - {plant: Huron, recipe: dicing, year: 2028, quantity: {Jul: 3_300, Aug: 3_500, Sep: 46_600}}
  - {plant: Huron, recipe: saucing, year: 2028, quantity: {Jul: 4_100, Aug: 4_300, Sep: 53_300}}
  - {plant: Huron, recipe: dicing, year: 2029, quantity: {Jul: 3_500, Aug: 3_700, Sep: 44_700}}
  - {plant: Huron, recipe: saucing, year: 2029, quantity: {Jul: 4_300, Aug: 4_500, Sep: 49_200}}

# Nothing is bought from other packers.
outsourcing: []
