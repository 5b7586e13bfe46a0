"""Every run that a workload's lists ask for, with the mean loss over the seeds."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from itertools import product
from math import sqrt
from os import PathLike
from pathlib import Path
from statistics import fmean, stdev
from typing import Any, NamedTuple

from lqdbounds.core import units
from lqdbounds.core.choices import Order, Ties
from lqdbounds.core.errors import InputError, excerpt, located
from lqdbounds.core.progress import Progress, silent
from lqdbounds.core.warn import each_once, warn
from lqdbounds.files.traffic.source import Source
from lqdbounds.files.workloads.config import Plan, Workload, plan_of
from lqdbounds.files.workloads.drawing import drawn
from lqdbounds.jobs.inputs import Policies, named_policies
from lqdbounds.jobs.simulate import on_trace
from lqdbounds.model.policies.interface import NamedPolicy
from lqdbounds.searching.pool import open_pool, pool_for
from lqdbounds.simulation.trace.slot_by_slot import OPT


@dataclass(frozen=True)
class RunLoss:
    """What OPT or a policy dropped in one run, and that run's load as measured."""

    seed: int
    value: float | None
    policy: str
    label: str
    offered: int
    dropped: int | float
    overruled: int | None
    load: float | None
    byte_load: float | None

    @property
    def loss(self) -> float:
        return self.dropped / self.offered


@dataclass(frozen=True)
class MeanLoss:
    """The mean of the losses over the seeds, and its standard `error` if there are several."""

    value: float | None
    label: str
    loss: float
    error: float | None


@dataclass(frozen=True)
class WorkloadSweep:
    """The `runs` of a workload, for each of the `seeds` and each value of its `key`, and their
    `means`. `key` is None if only the seed varies.

    Example:
        >>> import lqdbounds as lb
        >>> path = "configs/workloads/bursts.yaml"  # from `lqdbounds examples --copy .`
        >>> result = lb.sweep_workload(path, buffer="1MB", workers=1)
        >>> result.key, result.seeds, len(result.runs)  # OPT and LQD, on four sizes of incast
        ('bytes', (1, 2, 3, 4, 5), 40)
    """

    key: str | None
    seeds: tuple[int, ...]
    buffer: int
    packet_size: int
    order: Order
    runs: list[RunLoss] = field(repr=False)
    means: list[MeanLoss]
    workload: Workload = field(repr=False)
    """That of the first run."""
    until: Fraction | None = None


class Setting(NamedTuple):
    """What all runs share. The policies are without their objects, so that a worker can get it."""

    plan: Plan
    policies: list[NamedPolicy]
    buffer: int
    ties: Ties
    packet_size: int
    order: Order
    until: Fraction | None


def sweep_workload(
    config: str | PathLike[str] | Mapping[str, Any],
    policies: Policies = (),
    *,
    buffer: int | str,
    ties: Ties | str = Ties.OLDEST,
    packet_size: str | int | None = None,
    order: Order | str = Order.QUEUE,
    until: str | float | None = None,
    ports: int | None = None,
    workers: int | None = None,
    progress: Progress = silent,
) -> WorkloadSweep:
    """Run OPT, LQD and further policies on each seed and each value that a workload lists.

    Args:
        config: A workload's file, or its config as a dict. `seed`, and one of `load`, `bytes` and
            `senders`, may be a list.
        policies: Policy objects, or names as `--policy` takes them; or a dict of them by label.
            Each run uses a fresh copy.
        buffer: The buffer size B in packets, or in bytes as in "1MB".
        ties: Which longest queue LQD evicts from: `oldest`, `newest` or `fractional`.
        packet_size, order, until, ports: As for `load_trace`.
        workers: Local processes. The default is one per core.
        progress: Called with the share that is done, and a status.

    Example:
        >>> import lqdbounds as lb
        >>> incast = {"per_second": 5000, "senders": [4, 16], "bytes": "90kB"}
        >>> workload = {"ports": 4, "rate": "10Gbps", "duration": "2ms", "seed": [1, 2, 3]}
        >>> config = {"workload": workload | {"incast": incast}}
        >>> result = lb.sweep_workload(config, ["harmonic"], buffer=50, workers=1)
        >>> [(mean.value, round(mean.loss, 1)) for mean in result.means if mean.label == "OPT"]
        [(4, 0.1), (16, 0.3)]
    """
    size = units.packet_bytes(packet_size)
    packets = units.buffer_packets(buffer, size)
    seconds = None if until is None else units.span("--until", until).amount
    named = [each.with_clean_starts() for each in named_policies(policies) if each.label != "lqd"]
    plan = load_plan(config, ports)
    portable = [replace(each, policy=None) for each in named]  # type: ignore[arg-type]
    setting = Setting(plan, portable, packets, Ties(ties), size, Order(order), seconds)

    tasks = list(product(plan.values or [None], plan.seeds))
    runs: list[RunLoss] = []
    with each_once(), open_pool(workers) as workers_pool:
        pool = pool_for([each.original for each in named], workers_pool)
        for done, losses in enumerate(pool.map(partial(_run, setting), tasks), 1):
            runs += losses
            progress(done / len(tasks), f"run {done} of {len(tasks)}")
    if not any(run.dropped for run in runs):
        warn(f"no policy drops a packet with a buffer of {packets} packets; try a smaller --buffer")
    return WorkloadSweep(
        plan.key, plan.seeds, packets, size, Order(order), runs, _means(runs), plan.first, seconds
    )


def load_plan(config: str | PathLike[str] | Mapping[str, Any], ports: int | None) -> Plan:
    """The runs that a file or a dict asks for."""
    if isinstance(config, Mapping):
        with located("the config"):
            return plan_of(config, ports)
    if not isinstance(config, str | PathLike):
        raise InputError(f"expected a workload's path or a dict, not {excerpt(config)}")
    with located(config):
        return plan_of(Source(Path(config)), ports)


def _run(setting: Setting, task: tuple[float | None, int]) -> list[RunLoss]:
    """Only a few numbers outlive a run, so memory does not grow with their number."""
    value, seed = task
    workload = setting.plan.workload(seed, value)
    with located(f"seed {seed}" + (f", {setting.plan.key} {value}" if setting.plan.key else "")):
        trace = drawn(
            workload, setting.plan.folder, setting.packet_size, setting.order, setting.until
        )
    policies = []
    for each in setting.policies:
        with each.started() as policy:
            policies.append(replace(each, policy=policy))
    result = on_trace(trace, setting.buffer, policies, setting.ties, silent)
    assert trace.reading
    opt = RunLoss(
        seed=seed,
        value=value,
        policy=OPT,
        label=OPT,
        offered=result.offered,
        dropped=result.offered - result.totals.opt,
        overruled=None,
        load=trace.reading.load,
        byte_load=trace.reading.byte_load,
    )
    others = [
        replace(opt, policy=x.policy, label=x.label, dropped=x.dropped, overruled=x.overruled)
        for x in result.outcomes
    ]
    return [opt, *others]


def _means(runs: list[RunLoss]) -> list[MeanLoss]:
    """Each seed counts alike, however many packets it brings."""
    by_point = defaultdict(list)
    for run in runs:
        by_point[run.value, run.label].append(run.loss)
    means = []
    for (value, label), losses in by_point.items():
        error = stdev(losses) / sqrt(len(losses)) if len(losses) > 1 else None
        means.append(MeanLoss(value, label, fmean(losses), error))
    return means
