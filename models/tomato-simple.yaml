# A tomato processor in California's Central Valley. It owns one small cannery, has won new contracts, and must decide
# what to build. The figures are illustrative. They rest on three facts of the trade: the harvest lasts 90 to 100 days,
# raw tomatoes cost 105 to 138 dollars a ton, and a ton of paste takes about six.
# This is the cannery of tomato.yaml without its recipes, contracts and borrowing base, so that every method takes it:
# also the `adaptive` response, `plan --shocks` and `three-stage`.
format: 1
name: Valley tomatoes
calendar: {years: 3, first_year: 2027, seasons: [Jan, Feb, Mar, Apr, May, Jun, Jul, Aug, Sep, Oct, Nov, Dec]}
units: {money: USD, quantity: tons}

finance:
  budget: 38_000_000
  credit_limit: 40_000_000  # the pack loan: drawn during the harvest, repaid from sales by the spring
  interest_rate: 0.7%       # a month
  payment_delay: 1
  discount_rate: 0.8%       # a month; only for the net present value

profiles:
  steady:  [1, 1, 1, 1, 1, 0.95, 0.95, 0.95, 1, 1.05, 1.05, 1.05]
  cooking: [1.2, 1.15, 1.05, 0.9, 0.8, 0.75, 0.75, 0.8, 0.95, 1.15, 1.25, 1.25]
  pizza:   [1.05, 1.1, 1.05, 1, 1, 0.9, 0.85, 0.9, 1.05, 1.05, 1, 1.05]

# Diced tomatoes are peeled and sorted, which takes more of a plant's time. Cans take more room than bins of paste.
products:
  - {product: paste, material: tomatoes, outsource_max: 25%}
  - {product: diced, material: tomatoes, raw_volume: 1.3, volume: 1.4, outsource_max: 15%}
  - {product: sauce, material: tomatoes, raw_volume: 1.1, volume: 1.3, outsource_max: 15%}

# The harvest moves north from early July to mid-October. Fruit that is left in the field is partly lost.
supply:
  - {supplier: Kern, annual_capacity: 130_000, period_capacity: 110_000, price: {Jul: 118, Aug: 112}, availability: {Aug: 85%}}
  - {supplier: Fresno, annual_capacity: 230_000, period_capacity: 100_000, price: {Jul: 124, Aug: 109, Sep: 112}, availability: {Sep: 95%}}
  - {supplier: Merced, annual_capacity: 150_000, period_capacity: 80_000, price: {Aug: 111, Sep: 105, Oct: 121}, availability: {Oct: 75%}}
  - {supplier: Yolo, annual_capacity: 170_000, period_capacity: 80_000, price: {Aug: 126, Sep: 119, Oct: 138}, availability: {Oct: 80%}}
  - {period: 2027 Oct, period_capacity: 40_000, supplier: Yolo, note: a canal is drained for repairs}

inbound: tomato-haulage.csv

# Capacity is tons of tomatoes a month. Fixed costs are those of a month in which the plant runs.
plants:
  - {plant: Los Banos, existing: true, capacity: 70_000, fixed_cost: 1_100_000}
  - {plant: Huron, level: one line, capacity: 80_000, investment: 24_000_000, depreciation: 100_000, fixed_cost: 800_000}
  - {plant: Huron, level: two lines, capacity: 170_000, investment: 40_000_000, depreciation: 167_000, fixed_cost: 1_200_000}
  - {plant: Williams, level: one line, capacity: 75_000, investment: 22_000_000, depreciation: 92_000, fixed_cost: 780_000}
  - {plant: Williams, level: two lines, capacity: 160_000, investment: 38_000_000, depreciation: 158_000, fixed_cost: 1_150_000}
  - {open_cost: 300_000, close_cost: 120_000}
  - {season: Oct, plant: Los Banos, capacity: 35_000, note: the harvest ends in mid-month}

# Costs are for a ton of tomatoes, with energy, labour and packaging. New plants use less steam.
processing:
  - {product: paste, yield: 0.165, cost: 42}
  - {product: diced, yield: 0.68, cost: 270}
  - {product: sauce, yield: 0.42, cost: 165}
  - {product: paste, season: Oct, yield: 0.152}
  - {product: diced, season: Oct, yield: 0.6}
  - {product: paste, plant: Huron, cost: 27}
  - {product: paste, plant: Williams, cost: 28}

transfers:
  - {dc: Stockton, cost: 16}
  - {dc: Bakersfield, cost: 20}
  - {dc: Chicago, cost: 92}
  - {plant: Huron, dc: Bakersfield, cost: 12}
  - {plant: Williams, dc: Bakersfield, cost: 38}

dcs:
  - {dc: Stockton, existing: true, storage: 70_000, throughput: 16_000, fixed_cost: 900_000, note: with the head office}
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

# Contracts must be met. Grocers fine short deliveries, and export orders can simply be declined.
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
    - {target: supply.annual_capacity, year: 2028, scale: 0.55}
    - {target: supply.price, year: 2028, scale: 1.2}
    - {target: outsourcing.price, year: 2028, scale: 1.25}
  late-harvest:
    - {target: supply, year: 2028, shift: 1}
  boiler-failure:
    - {target: plants.capacity, plant: Los Banos, period: 2027 Aug, set: 0}
  slow-payers:
    - {target: finance.payment_delay, set: 3}
  tight-credit:
    - {target: finance.credit_limit, scale: 0.5}
