# The smallest schedule in round numbers that we found to beat the published bound for LQD.
buffer: 2500
base: 30
phases:
  - {slots: 1, born: 215, dying: 90}
  - {slots: 25, dying: 3}
  - {slots: 50, dying: 1}
  - {slots: 50}
