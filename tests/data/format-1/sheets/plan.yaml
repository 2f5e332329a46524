# A plan says what you decide. The sites in plan.xlsx are enough: the best flows are worked out for you.
# To see and edit those flows:  harvestflow evaluate model.yaml plan.yaml --report report --format xlsx
format: 1
name: A large kitchen
plants: plan.xlsx
