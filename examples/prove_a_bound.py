"""Design a periodic arrival pattern, and prove what it costs every online policy."""

import lqdbounds as lb

# 15 queues are active from the start. A burst starts 40 more and ends 15; then one ends in each
# of 25 slots; and then nothing changes for 15 slots.
schedule = lb.Schedule(
    buffer=600,
    base=15,
    phases=[lb.Phase(slots=1, born=40, dying=15), lb.Phase(25, dying=1), lb.Phase(15)],
)

certificate = lb.certify(schedule)
certificate.save("my-proof.json")

# Anyone can check the file again, in exact arithmetic and without a solver.
verdict = lb.verify("my-proof.json")
print(f"With B = {verdict.buffer}, no online policy has a ratio below {verdict.claims['online']}")
