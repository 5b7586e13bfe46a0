# A start for `search`: one burst, after which the live queues halve each time that the age of the
# period doubles.
buffer: 2400000000
base: 32768
phases:
  - {slots: 1, born: 244184960, dying: 110000000}
  - {slots: 16, dying: 4194304}
  - {slots: 32, dying: 1048576}
  - {slots: 64, dying: 262144}
  - {slots: 128, dying: 65536}
  - {slots: 256, dying: 16384}
  - {slots: 512, dying: 4096}
  - {slots: 1024, dying: 1024}
  - {slots: 2048, dying: 256}
  - {slots: 4096, dying: 64}
  - {slots: 8192, dying: 16}
  - {slots: 16384, dying: 4}
  - {slots: 32768, dying: 1}
  - {slots: 45000}
