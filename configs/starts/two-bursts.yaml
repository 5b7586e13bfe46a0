# A start for `search`: a second, smaller burst of births inside the period.
buffer: 37500
base: 0
phases:
  - {slots: 1, born: 540, dying: 120}
  - {slots: 30, dying: 4}
  - {slots: 60, dying: 2}
  - {slots: 1, born: 200, dying: 60}
  - {slots: 30, dying: 4}
  - {slots: 100, dying: 1}
  - {slots: 100}
  - {slots: 1, dying: 100}
