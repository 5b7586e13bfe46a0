# The smallest schedule in round numbers that we found to beat √2 for every online policy.
buffer: 600
base: 15
phases:
  - {slots: 1, born: 40, dying: 15}
  - {slots: 25, dying: 1}
  - {slots: 15}
