# pulse: short pulses of extra queues on top of a base that stays live.
buffer: 17500
base: 165
phases:
  - {slots: 1, born: 190, dying: 80}
  - {slots: 20, dying: 3}
  - {slots: 10, dying: 2}
  - {slots: 30, dying: 1}
  - {slots: 40}
