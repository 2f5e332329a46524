# What can go wrong for the tomato processor. The figures are illustrative.
format: 1
shocks:
  # Water decides the crop, so the regions move together, and a dry year is often followed by another.
  - name: harvest size
    target: [supply.annual_capacity, supply.period_capacity, supply.crop]
    per: [supplier, year]
    scale: {beta: {min: 0.4, max: 1.25, mean: 1, sd: 0.12}}
    correlation: 0.6
    persistence: 0.2
  - name: late harvest
    target: supply
    per: [year]
    shift: {discrete: {0: 95%, 1: 5%}}
  - name: raw price
    target: supply.price[material=tomatoes]
    per: [year]
    scale: {lognormal: {mean: 1, sd: 0.1}}
  - name: solids
    target: processing.yield[product=paste]
    per: [year]
    scale: {triangular: {min: 0.92, mode: 1, max: 1.06}}
  - name: breakdown
    target: plants.capacity
    per: [plant, period]
    scale: {discrete: {1: 97%, 0.5: 2%, 0: 1%}}
  - name: demand
    target: demand.quantity
    per: [customer, year]
    scale: {lognormal: {mean: 1, sd: 0.08}}
    correlation: 0.5
    persistence: 0.5
correlations:
  - {between: [harvest size, raw price], value: -0.5}
