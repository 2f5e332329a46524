# A model says what the world is like. Its tables are the sheets of model.xlsx, and their figures are illustrative.
# Try:  harvestflow check model.yaml
#       harvestflow evaluate model.yaml plan.yaml --report report
format: 1
name: Jam kitchen
calendar: {years: 2, seasons: [spring, summer, autumn, winter], first_year: 2027}
units: {money: EUR, quantity: t}

# Costs are paid at a period's start. Customers pay at its end, or `payment_delay` periods later.
finance: {budget: 250_000, credit_limit: 150_000, interest_rate: 2%, payment_delay: 1}

# A workbook alone means its sheet of the table's name.
products: model.xlsx
supply: {file: model.xlsx, value: price}
inbound: {file: model.xlsx, rows: supplier, columns: plant}
plants: model.xlsx
processing: model.xlsx
dcs: model.xlsx
stock: model.xlsx
outsourcing: model.xlsx
deliveries: {file: model.xlsx, rows: dc, columns: customer}
demand: model.xlsx

what_ifs:
  frost:
    - {target: supply.annual_capacity, year: 2028, scale: 0.5}
    - {target: supply.price, year: 2028, scale: 1.3}
