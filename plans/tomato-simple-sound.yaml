# One new line near the southern fields and a store near the Midwest customers, both ready for the first harvest.
format: 1
name: One line at Huron
plants:
  - {plant: Los Banos, open: {Jul: true, Aug: true, Sep: true}}
  - {plant: Huron, level: one line, built: 2027 Jul, open: {Jul: true, Aug: true, Sep: true}}
dcs:
  - {dc: Chicago, level: shed, built: 2027 Jul}
# No flows are given, so the best ones are worked out. `-o FILE` writes them, to be edited by hand.
