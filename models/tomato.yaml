# A tomato processor in California's Central Valley. It owns one small cannery, has won new orders, and must decide
# what to build. The figures are illustrative. They rest on three facts of the trade: the harvest lasts 90 to 100 days,
# raw tomatoes cost 105 to 138 dollars a ton, and a ton of paste takes about six.
format: 1
name: Valley tomatoes
calendar: {years: 3, first_year: 2027, seasons: [Jan, Feb, Mar, Apr, May, Jun, Jul, Aug, Sep, Oct, Nov, Dec]}
units: {money: USD, quantity: tons}

# The pack loan is drawn during the harvest, and repaid from sales by the spring. The bank lends the lesser of the limit
# and the borrowing base, which is a share of the stock at its `residual_value` and a share of what customers owe.
finance:
  budget: 38_000_000
  credit_limit: 30_000_000
  advance_on_stock: 50%
  advance_on_receivables: 80%
  interest_rate: 0.7%  # a month
  payment_delay: 1
  discount_rate: 0.8%  # a month; only for the net present value

profiles:
  steady:  [1, 1, 1, 1, 1, 0.95, 0.95, 0.95, 1, 1.05, 1.05, 1.05]
  cooking: [1.2, 1.15, 1.05, 0.9, 0.8, 0.75, 0.75, 0.8, 0.95, 1.15, 1.25, 1.25]
  pizza:   [1.05, 1.1, 1.05, 1, 1, 0.9, 0.85, 0.9, 1.05, 1.05, 1, 1.05]

# Paste is packed in bins. Diced tomatoes and sauce are canned, and take more room.
products:
  - {product: paste, material: tomatoes, outsource_max: 25%}
  - {product: diced, volume: 1.4, outsource_max: 15%}
  - {product: sauce, volume: 1.3, outsource_max: 15%}
materials:
  - {material: tomatoes}
  - {material: cans, note: in thousands}

# Growers sign for acres before planting. `crop` is tons an acre, `area_cost` pays for the seedlings, and the cannery
# must pay for nine tenths of the crop even if it takes less. The harvest moves north from early July to mid-October,
# and fruit that is left in the field is partly lost.
supply:
  - {supplier: Kern, material: tomatoes, crop: 52, max_area: 2_500, period_capacity: 110_000, price: {Jul: 112, Aug: 106}, availability: {Aug: 85%}}
  - {supplier: Fresno, material: tomatoes, crop: 50, max_area: 4_600, period_capacity: 100_000, price: {Jul: 118, Aug: 105, Sep: 106}, availability: {Sep: 95%}}
  - {supplier: Merced, material: tomatoes, crop: 48, max_area: 3_100, period_capacity: 80_000, price: {Aug: 106, Sep: 105, Oct: 115}, availability: {Oct: 75%}}
  - {supplier: Yolo, material: tomatoes, crop: 46, max_area: 3_700, period_capacity: 80_000, price: {Aug: 120, Sep: 113, Oct: 132}, availability: {Oct: 82%}}
  - {material: tomatoes, area_cost: 150, must_take: 90%}
  - {supplier: Can maker, material: cans, price: 420}

inbound:
  - {supplier: Kern, plant: Los Banos, cost: 27}
  - {supplier: Kern, plant: Huron, cost: 14}
  - {supplier: Fresno, plant: Los Banos, cost: 13}
  - {supplier: Fresno, plant: Huron, cost: 8}
  - {supplier: Fresno, plant: Williams, cost: 34}
  - {supplier: Merced, plant: Los Banos, cost: 7}
  - {supplier: Merced, plant: Huron, cost: 16}
  - {supplier: Merced, plant: Williams, cost: 26}
  - {supplier: Yolo, plant: Los Banos, cost: 22}
  - {supplier: Yolo, plant: Williams, cost: 8, note: ripe fruit does not travel as far as Huron}
  - {supplier: Can maker, cost: 10}

# Growers get most of their money on delivery, and the rest in December. `after` is in months.
payment_terms:
  - {supplier: Kern, share: 80%}
  - {supplier: Kern, due: Dec, share: 20%}
  - {supplier: Fresno, share: 80%}
  - {supplier: Fresno, due: Dec, share: 20%}
  - {supplier: Merced, share: 80%}
  - {supplier: Merced, due: Dec, share: 20%}
  - {supplier: Yolo, share: 80%}
  - {supplier: Yolo, due: Dec, share: 20%}
  - {supplier: Can maker, after: 1}

# Capacity is tons of tomatoes a month. Fixed costs are those of a month in which the plant runs.
plants:
  - {plant: Los Banos, existing: true, capacity: 70_000, fixed_cost: 1_100_000}
  - {plant: Huron, level: one line, capacity: 80_000, investment: 24_000_000, depreciation: 100_000, fixed_cost: 800_000}
  - {plant: Huron, level: two lines, capacity: 170_000, investment: 40_000_000, depreciation: 167_000, fixed_cost: 1_200_000}
  - {plant: Williams, level: one line, capacity: 75_000, investment: 22_000_000, depreciation: 92_000, fixed_cost: 780_000}
  - {plant: Williams, level: two lines, capacity: 160_000, investment: 38_000_000, depreciation: 158_000, fixed_cost: 1_150_000}
  - {open_cost: 300_000, close_cost: 120_000}
  - {season: Oct, plant: Los Banos, capacity: 35_000, note: the harvest ends in mid-month}

# Paste needs only tomatoes. Its cost is for a ton of them, with energy, labour and bins. New plants use less steam.
processing:
  - {product: paste, yield: 0.165, cost: 42}
  - {product: paste, season: Oct, yield: 0.152}
  - {product: paste, plant: Huron, cost: 27}
  - {product: paste, plant: Williams, cost: 28}

# The canned products need cans too. A run is a ton of tomatoes, and a ton of product fills about 310 catering cans.
recipes:
  - {item: tomatoes, uses: 1}
  - {recipe: dicing, item: cans, uses: 0.21}
  - {recipe: dicing, item: diced, makes: 0.68}
  - {recipe: dicing, item: diced, season: Oct, makes: 0.6}
  - {recipe: saucing, item: cans, uses: 0.13}
  - {recipe: saucing, item: sauce, makes: 0.42}

# Diced tomatoes are peeled and sorted, which takes more of a plant's time.
production:
  - {recipe: dicing, cost: 180, load: 1.3}
  - {recipe: saucing, cost: 109, load: 1.1}

transfers:
  - {dc: Stockton, cost: 16}
  - {dc: Bakersfield, cost: 20}
  - {dc: Chicago, cost: 92}
  - {plant: Huron, dc: Bakersfield, cost: 12}
  - {plant: Williams, dc: Bakersfield, cost: 38}

dcs:
  - {dc: Stockton, existing: true, storage: 70_000, throughput: 16_000, fixed_cost: 150_000}
  - {dc: Bakersfield, level: shed, storage: 35_000, throughput: 7_000, investment: 3_500_000, depreciation: 12_000, fixed_cost: 40_000}
  - {dc: Bakersfield, level: campus, storage: 70_000, throughput: 14_000, investment: 6_000_000, depreciation: 20_000, fixed_cost: 65_000}
  - {dc: Chicago, level: shed, storage: 35_000, throughput: 8_000, investment: 4_800_000, depreciation: 16_000, fixed_cost: 55_000}
  - {dc: Chicago, level: campus, storage: 70_000, throughput: 15_000, investment: 8_400_000, depreciation: 28_000, fixed_cost: 85_000}

# The year opens with what is left of last summer's pack. Stock at the end is valued at a little under its cost.
stock:
  - {holding_cost: 3.5, shrink: 0.05%}
  - {product: paste, residual_value: 900}
  - {product: diced, residual_value: 570}
  - {product: sauce, residual_value: 670}
  - {dc: Stockton, product: paste, initial: 20_000}
  - {dc: Stockton, product: diced, initial: 16_000}
  - {dc: Stockton, product: sauce, initial: 11_000}

# Each year must end with enough to serve customers until the next harvest, so the last pack cannot be skimped.
minimum_stock:
  - {item: paste, season: Dec, quantity: 20_000}
  - {item: diced, season: Dec, quantity: 16_000}
  - {item: sauce, season: Dec, quantity: 11_000}

# No plan can avoid this, whichever sites it closes.
cash_items:
  - {name: Head office, cost: 750_000}

# Other packers sell at about what customers pay.
outsourcing:
  - {product: paste, price: {base: 1_290, growth: 2%}}
  - {product: diced, price: {base: 900, growth: 2%}}
  - {product: sauce, price: {base: 1_040, growth: 2%}}

deliveries:
  - {dc: Stockton, customer: West grocers, cost: 38}
  - {dc: Stockton, customer: Midwest grocers, cost: 165}
  - {dc: Stockton, customer: Pizza chains, cost: 120}
  - {dc: Stockton, customer: Ketchup makers, cost: 105}
  - {dc: Stockton, customer: Export, cost: 24}
  - {dc: Bakersfield, customer: West grocers, cost: 30}
  - {dc: Bakersfield, customer: Midwest grocers, cost: 160}
  - {dc: Bakersfield, customer: Pizza chains, cost: 112}
  - {dc: Bakersfield, customer: Ketchup makers, cost: 102}
  - {dc: Bakersfield, customer: Export, cost: 28}
  - {dc: Chicago, customer: Midwest grocers, cost: 28}
  - {dc: Chicago, customer: Pizza chains, cost: 36}
  - {dc: Chicago, customer: Ketchup makers, cost: 22}

# Orders with no `shortage_penalty` must be met. Grocers fine short deliveries, and export orders can simply be declined.
demand:
  - {customer: Ketchup makers, product: paste, quantity: {base: 2_300, profile: steady, growth: 6%}, price: {base: 1_270, growth: 2%}}
  - {customer: Pizza chains, product: paste, quantity: {base: 500, profile: pizza, growth: 5%}, price: {base: 1_330, growth: 2%}}
  - {customer: Pizza chains, product: sauce, quantity: {base: 1_100, profile: pizza, growth: 5%}, price: {base: 1_090, growth: 2%}}
  - {customer: West grocers, product: diced, quantity: {base: 1_500, profile: cooking, growth: 3%}, price: {base: 900, growth: 2%}, shortage_penalty: 60}
  - {customer: West grocers, product: sauce, quantity: {base: 500, profile: cooking, growth: 3%}, price: {base: 1_060, growth: 2%}, shortage_penalty: 60}
  - {customer: Midwest grocers, product: diced, quantity: {base: 1_300, profile: cooking, growth: 8%}, price: {base: 970, growth: 2%}, shortage_penalty: 60}
  - {customer: Midwest grocers, product: sauce, quantity: {base: 400, profile: cooking, growth: 8%}, price: {base: 1_120, growth: 2%}, shortage_penalty: 60}
  - {customer: Export, product: paste, quantity: {base: 1_000, profile: steady}, price: 1_120, shortage_penalty: 0}

what_ifs:
  drought:
    - {target: supply.crop, year: 2028, scale: 0.55}
    - {target: supply.price, material: tomatoes, year: 2028, scale: 1.2}
    - {target: outsourcing.price, year: 2028, scale: 1.25}
  late-harvest:
    - {target: supply, year: 2028, shift: 1}
  boiler-failure:
    - {target: plants.capacity, plant: Los Banos, period: 2027 Aug, set: 0}
  slow-payers:
    - {target: finance.payment_delay, set: 3}
  tight-credit:
    - {target: finance.credit_limit, scale: 0.5}
  wary-bank:
    - {target: finance.advance_on_stock, set: 10%}
