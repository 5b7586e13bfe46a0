# One of the two equal halves of a schedule that `lqdbounds search` found.
buffer: 1000000
ports: 8
base: 2
phases:
  - {slots: 1, born: 6, dying: 3}
  - {slots: 83331}
  - {slots: 1, dying: 1}
  - {slots: 149999}
  - {slots: 1, dying: 1}
  - {slots: 99998}
  - {slots: 1, dying: 1}
  - {slots: 499998}
