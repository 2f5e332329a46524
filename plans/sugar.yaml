# A new silo, ready for the first campaign and mostly paid for by the loan. The hectares and the flows are left out, so
# the best are worked out. `-o FILE` writes them, to be edited by hand.
format: 1
name: A silo for the first campaign
plants:
  - {plant: Factory, open: {Oct..Jan: true}}
dcs:
  - {dc: New silo, built: 2027 Nov}
borrowing:
  - {loan: Silo loan, period: 2027 Nov, quantity: 5_500_000}
