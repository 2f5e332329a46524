# What is uncertain about a year's crop and its market. Published yield records vary by 7-19% around their trend, with a
# long low tail; neighbouring regions correlate at 0.2-0.8, and price and yield at about -0.5.
format: 1
shocks:
  - name: harvest size
    target: [supply.annual_capacity, supply.period_capacity, supply.crop]
    per: [supplier, year]  # one draw for each supplier in each year
    scale: {beta: {min: 0.4, max: 1.25, mean: 1, sd: 0.12}}
    correlation: 0.6       # between suppliers in the same year
  - name: harvest timing
    target: supply
    per: [year]
    shift: {discrete: {0: 90%, 1: 10%}}  # one period late, one year in ten
  - name: raw price
    target: supply.price
    per: [year]
    scale: {lognormal: {mean: 1, sd: 0.1}}
  - name: demand
    target: demand.quantity
    per: [year]
    scale: {lognormal: {mean: 1, sd: 0.08}}
correlations:
  - {between: [harvest size, raw price], value: -0.5}
