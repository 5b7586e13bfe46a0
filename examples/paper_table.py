"""The main table of arXiv 1907.04399, beside the bounds that can be proved."""

import lqdbounds as lb

# The paper's input: 300 queues start together, and in each slot one of them stops getting packets.
schedule = lb.phi(300, buffer=27272)

# `published` is the variant of the LP that gives the paper's figures. `sound` gives true bounds.
analysis = lb.analyse(schedule, conventions=["published", "sound"])
published, sound = analysis.bounds

print(f"The paper's figures: {published.lqd_ratio} for LQD, {published.online_ratio} for online")
print(f"Certified bounds:    {sound.lqd_ratio} for LQD, {sound.online_ratio} for online")

# The same table in CSV, JSON, Markdown and LaTeX.
saved = lb.save(analysis, "results", "paper-table")
print("Wrote", *saved.files)
