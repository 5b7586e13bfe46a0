# The paper's √2 instance: a = √(2B) queues stay live, and one more starts and one dies in each slot.
buffer: 5000
base: 100
phases:
  - {slots: 1, born: 1, dying: 1}
