# A start for `search`: births spread over a sixth of the period.
buffer: 37500
base: 20
phases:
  - {slots: 20, born: 16, dying: 2}
  - {slots: 40, born: 6, dying: 2}
  - {slots: 60, dying: 3}
  - {slots: 100, dying: 1}
  - {slots: 80, dying: 1}
  - {slots: 80}
  - {slots: 1, dying: 80}
