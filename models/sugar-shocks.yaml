# What can go wrong for the sugar works. The figures are illustrative.
format: 1
shocks:
  # Both groups of growers have the same weather. Drought and virus take more off a crop than a good year adds.
  - name: beet crop
    target: supply.crop
    per: [supplier, year]
    scale: {beta: {min: 0.5, max: 1.25, mean: 1, sd: 0.11}}
    correlation: 0.8
  - name: sugar content
    target: recipes.makes[item=sugar]
    per: [year]
    scale: {triangular: {min: 0.93, mode: 1.01, max: 1.06}}
  # Growers' prices are agreed before sowing, so the works bears the risk of the market. Exports move the most.
  - name: home price
    target: ["demand.price[customer=Food makers]", "demand.price[customer=Grocers]"]
    per: [year]
    scale: {lognormal: {mean: 1, sd: 0.07}}
    persistence: 0.5
  - name: export price
    target: demand.price[customer=Export]
    per: [year]
    scale: {lognormal: {mean: 1, sd: 0.18}}
    persistence: 0.5
  - name: fuel
    target: production.cost
    per: [year]
    scale: {lognormal: {mean: 1, sd: 0.15}}
    persistence: 0.4
  - name: demand
    target: demand.quantity
    per: [year]
    scale: {lognormal: {mean: 1, sd: 0.04}}
  # A boiler or the diffuser fails, and the factory loses a week or two of a month.
  - name: breakdown
    target: plants.capacity
    per: [period]
    scale: {discrete: {1: 97%, 0.75: 2%, 0.5: 1%}}
correlations:
  - {between: [home price, export price], value: 0.6}
  # The neighbours' crops fail in the same years.
  - {between: [beet crop, home price], value: -0.3}
