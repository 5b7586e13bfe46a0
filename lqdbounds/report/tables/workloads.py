"""The tables of a workload's runs: one by one, and as means over the seeds."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING, Any

from lqdbounds.core.numbers import switch_words
from lqdbounds.core.units import bytes_text, duration_text
from lqdbounds.report.makers import TABLES
from lqdbounds.report.table import Column, Table, titled
from lqdbounds.report.tables.traffic import DROPPED, ORDERS

if TYPE_CHECKING:
    from lqdbounds.jobs.workload_sweep import WorkloadSweep

LOSS = Column("loss", "loss", ".4%")


def _varied(result: WorkloadSweep, value: float | None) -> dict[str, Any]:
    return {result.key: value} if result.key else {}


def _key_column(result: WorkloadSweep) -> list[Column]:
    return [Column(result.key, result.key)] if result.key else []


def setting_text(result: WorkloadSweep) -> str:
    """All that the runs share, as a figure's caption would give it."""
    workload = result.workload
    seconds = min(workload.duration, result.until or workload.duration)
    parts = [
        f"{workload.ports} ports at {float(workload.rate) / 1e9:g} Gbit/s for "
        f"{duration_text(seconds)}, with a buffer of {result.buffer} packets of "
        f"{result.packet_size} bytes"
    ]
    if flows := workload.flows:
        load = "" if result.key == "load" else f" at a load of {flows.load:g}"
        window = f", with a window of {bytes_text(flows.window)}" if flows.window else ""
        parts.append(f"flows from {flows.sizes.name}{load}{window}")
    if incast := workload.incast:
        size = "" if result.key == "bytes" else f" of {bytes_text(incast.bytes)}"
        senders = "" if result.key == "senders" else f" from {incast.senders} senders"
        parts.append(f"{incast.per_second:g} incasts a second{size}{senders}")
    return "; ".join(parts) + "."


def mean_rows(result: WorkloadSweep) -> list[dict[str, Any]]:
    return [
        _varied(result, mean.value)
        | {"policy": mean.label, "loss": mean.loss, "standard_error": mean.error}
        for mean in result.means
    ]


def _guard_notes(result: WorkloadSweep) -> list[str]:
    overruled = Counter[str]()
    for run in result.runs:
        if run.overruled is not None:
            overruled[run.label] += run.overruled
    notes = []
    for label, packets in overruled.items():
        how = f"overruled the policy on {packets:,} packets" if packets else "never overruled it"
        notes.append(f"{label}: in all these runs, the guard {how}.")
    return notes


def means_table(result: WorkloadSweep, title: str) -> Table:
    seeds = len(result.seeds)
    loads = [run.load for run in result.runs if run.load]
    errors = [Column("standard_error", "standard error", ".4%")] if seeds > 1 else []
    return Table(
        titled(title, f"the mean loss over {seeds} seeds" if errors else "the loss with one seed"),
        [*_key_column(result), Column("policy", "policy"), LOSS, *errors],
        mean_rows(result),
        [
            setting_text(result),
            f"The measured load of a run, any incast included, is from {min(loads):.3f} to "
            f"{max(loads):.3f}. The loss is the share of its packets that is dropped. "
            + ORDERS[result.order],
            *_guard_notes(result),
        ],
        keys=len(_key_column(result)) + 1,
    )


@TABLES.register
def workload_table(result: WorkloadSweep, title: str) -> Table:
    rows = [
        {"seed": run.seed, **_varied(result, run.value), "policy": run.policy, "label": run.label}
        | {"offered": run.offered, "dropped": run.dropped, "loss": run.loss}
        | {"overruled": run.overruled, "measured_load": run.load, "byte_load": run.byte_load}
        for run in result.runs
    ]
    is_guarded = any(run.overruled is not None for run in result.runs)
    means = means_table(result, title)
    ports = result.workload.ports
    return Table(
        titled(title, f"the loss in each run ({switch_words(result.buffer, ports)})"),
        [
            *_key_column(result),
            Column("seed", "seed"),
            Column("label", "policy"),
            Column("offered", "offered"),
            DROPPED,
            LOSS,
            *([Column("overruled", "overruled")] if is_guarded else []),
        ],
        rows,
        means.notes,
        {"name": title, "buffer": result.buffer, "ports": ports, "order": result.order}
        | {"key": result.key, "seeds": result.seeds, "means": means.rows},
        brief=means,
    )
