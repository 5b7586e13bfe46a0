"""The switch that runs any policy, and checks each of its decisions."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from lqdbounds.core import limits
from lqdbounds.core.arrays import Ints
from lqdbounds.core.choices import Order
from lqdbounds.core.errors import CheckError, LqdboundsError, describe_failure, excerpt
from lqdbounds.core.jit import kernel
from lqdbounds.core.signals import Stopped
from lqdbounds.model.policies.interface import Policy, View
from lqdbounds.model.trace import Trace

NO_FAULT, NEGATIVE, INVENTS, PUSHES_OUT, OVERFILLS = range(5)
SHOWN = 12
"""Queues that a message lists."""


def decide(policy: Policy, view: View) -> Ints:
    """The policy's queue sizes. A decision that the model forbids is a CheckError."""
    for array in (view.queues, view.held, view.arriving):
        array.setflags(write=False)
    try:
        answer = policy.keep(view)
    except (Exception, SystemExit) as error:
        if isinstance(error, Stopped | LqdboundsError):  # ours have said what went wrong
            raise
        raise _blame(view, f"failed: {describe_failure(error)}") from error
    kept = _whole_numbers(answer, view)
    fault, i = _first_fault(kept, view.held, view.arriving, view.buffer, bool(policy.push_out))
    if fault != NO_FAULT:
        queue = f"{kept[i]} packets in queue {view.queues[i]}"
        cause = {
            NEGATIVE: f"keeps {queue}",
            INVENTS: f"invents packets: it keeps {queue}, of {view.held[i] + view.arriving[i]}",
            PUSHES_OUT: f"has push_out=False but keeps {queue}, which held {view.held[i]}",
            OVERFILLS: f"overfills the buffer: it keeps {sum(kept.tolist())} of {view.buffer}",
        }[fault]
        raise _blame(view, cause)
    return kept


def _blame(view: View, cause: str) -> CheckError:
    """An error that names the state in which the policy went wrong."""
    more = ", ..." if len(view.queues) > SHOWN else ""
    state = ", ".join(
        f"{name} [{', '.join(map(str, getattr(view, name)[:SHOWN]))}{more}]"
        for name in ("queues", "held", "arriving")
    )
    return CheckError(f"slot {view.slot}: the policy {cause}; it saw buffer {view.buffer}, {state}")


def decisions(policy: Policy, trace: Trace, buffer: int) -> Iterator[tuple[View, Ints]]:
    """For each slot with arrivals, the whole slot as a view, and what the policy kept in the end.

    In the order "file" the policy is asked once for each packet.
    """
    buffer = limits.whole("buffer", buffer, 1, limits.BUFFER)
    if trace.order is Order.FILE:
        offered = int(trace.packets.sum())
        limits.within("the number of packets to offer one by one", offered, limits.POLICY_SLOTS)
    size, fed = np.zeros((2, len(trace.labels)), np.int64)
    queues = np.empty(0, np.int64)
    now = 0
    for first, stop in pairwise([*trace.slot_starts().tolist(), len(trace)]):
        slot = int(trace.slot[first])
        arrived = trace.queue[first:stop]
        size[queues] = np.maximum(size[queues] - (slot - now), 0)
        queues = np.union1d(queues[size[queues] > 0], arrived)
        now = slot
        np.add.at(fed, arrived, trace.packets[first:stop])
        view = View(slot, buffer, queues, size[queues], fed[queues], trace.ports, trace.labels)
        if trace.order is Order.QUEUE:
            kept = decide(policy, view)
        else:
            kept = view.held
            places = np.searchsorted(queues, arrived)
            for place in places.repeat(trace.packets[first:stop]).tolist():
                kept = offer_one(policy, view, kept, place)
        size[queues] = kept
        fed[arrived] = 0
        yield view, kept


def offer_one(policy: Policy, whole: View, held: Ints, place: int) -> Ints:
    """The sizes after one packet for the queue at `place` of `whole`, whose queues hold `held`."""
    arriving = np.zeros(len(held), np.int64)
    arriving[place] = 1
    (seen,) = (held + arriving).nonzero()  # a view covers the queues that hold or receive packets
    arrays = whole.queues[seen], held[seen], arriving[seen]
    kept = np.zeros(len(held), np.int64)
    kept[seen] = decide(policy, View(whole.slot, whole.buffer, *arrays, whole.ports, whole._names))
    return kept


def _whole_numbers(answer: object, view: View) -> Ints:
    """A copy, so that the policy cannot change it after the check."""
    try:
        given = np.asarray(answer)
        if given.shape == view.held.shape and given.dtype.kind in "iuf":
            if given.dtype == np.int64:
                return given.copy()
            if (np.abs(given) < 2**53).all() and (given == np.floor(given)).all():
                return given.astype(np.int64)
    except (TypeError, ValueError):
        pass
    wanted = f"a whole number for each of the {len(view.held)} queues"
    raise _blame(view, f"must return {wanted}, not {excerpt(answer)}")


@kernel
def _first_fault(
    kept: Ints, held: Ints, arriving: Ints, buffer: int, push_out: bool
) -> tuple[int, int]:
    """The first thing that the model forbids in an answer, and the place of its queue."""
    used = 0
    for i in range(len(kept)):
        if kept[i] < 0:
            return NEGATIVE, i
        if kept[i] > held[i] + arriving[i]:
            return INVENTS, i
        if kept[i] < held[i] and not push_out:
            return PUSHES_OUT, i
        used += kept[i]
        if used > buffer:
            return OVERFILLS, i
    return NO_FAULT, 0
