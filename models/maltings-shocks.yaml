# What can go wrong for the maltings. The figures are illustrative.
format: 1
shocks:
  # Only barley that is fit for malting counts, and a wet harvest can spoil much of it.
  - name: malting crop
    target: supply.annual_capacity[supplier=Growers' group]
    per: [year]
    scale: {beta: {min: 0.4, max: 1.2, mean: 1, sd: 0.13}}
  - name: barley price
    target: supply.price
    per: [year]
    scale: {lognormal: {mean: 1, sd: 0.12}}
    persistence: 0.3
  - name: malt yield
    target: ["recipes.makes[item=pale malt]", "recipes.makes[item=crystal malt]"]
    per: [year]
    scale: {triangular: {min: 0.96, mode: 1.01, max: 1.03}}
  - name: gas
    target: production.cost
    per: [year]
    scale: {lognormal: {mean: 1, sd: 0.15}}
    persistence: 0.4
  # The regional brewer orders much the same each year. Craft brewers come and go.
  - name: brewer's orders
    target: demand.quantity[customer=Regional brewer]
    per: [year]
    scale: {lognormal: {mean: 1, sd: 0.04}}
  - name: craft orders
    target: demand.quantity[customer=Craft brewers]
    per: [year]
    scale: {lognormal: {mean: 1, sd: 0.15}}
    persistence: 0.5
  # A kiln fails, and the plant loses half of a month or all of it.
  - name: breakdown
    target: plants.capacity
    per: [plant, period]
    scale: {discrete: {1: 98.5%, 0.5: 1%, 0: 0.5%}}
correlations:
  # A poor harvest makes barley dear, and the barley that it does give malts less well.
  - {between: [malting crop, barley price], value: -0.5}
  - {between: [malting crop, malt yield], value: 0.4}
