# A plan says what you decide. The sites are enough: the best flows are worked out for you.
# To see and edit those flows:  harvestflow evaluate model.yaml plan.yaml -o full-plan.yaml
format: 1
name: A large kitchen
plants:
  - {plant: Kitchen, level: large, built: 2027 summer, open: {summer: true, autumn: true}}
