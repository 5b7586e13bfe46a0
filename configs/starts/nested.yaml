# A start for `search`: three short periods nested in a long one.
buffer: 40000
base: 100
phases:
  - {slots: 1, born: 450, dying: 150}
  - {slots: 30, dying: 4}
  - {slots: 1, born: 190, dying: 80}
  - {slots: 20, dying: 3}
  - {slots: 25, dying: 2}
  - {slots: 25}
  - {slots: 40, dying: 2}
  - {slots: 1, born: 190, dying: 80}
  - {slots: 20, dying: 3}
  - {slots: 25, dying: 2}
  - {slots: 25}
  - {slots: 100, dying: 1}
  - {slots: 1, born: 190, dying: 80}
  - {slots: 20, dying: 3}
  - {slots: 25, dying: 2}
  - {slots: 25}
  - {slots: 150}
