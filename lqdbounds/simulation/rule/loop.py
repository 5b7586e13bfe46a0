"""The switch that runs a rule, packet by packet.

These functions are compiled for hooks that are machine code, and run as they stand for hooks that
are Python. Each returns NO_FAULT, or why the run must end. See docs/internals/rules.md#the-loop.
"""

from typing import Any, NamedTuple

from llvmlite import ir
from numba import carray, types
from numba.extending import intrinsic, overload

from lqdbounds.core.arrays import Ints
from lqdbounds.core.jit import kernel, step
from lqdbounds.core.threads import DONE, GIVE_UP
from lqdbounds.model.policies.decisions import Limits, guarded_room, promote
from lqdbounds.model.row_order import Rows
from lqdbounds.simulation.rule.frame import (
    ACTIVE,
    BUFFER,
    CALLS,
    FAILED,
    FREE,
    LAST_CALL,
    NO_PORT,
    OVERRULED,
    PACKET,
    PORT,
    PORTS,
    SLOT,
)
from lqdbounds.simulation.trace.notes import Notes, note_slot, note_stretches

(
    NO_FAULT,
    IN_ACCEPT,
    IN_EVICT,
    IN_AFTER_SLOT,
    NO_SUCH_PORT,
    EMPTY_QUEUE,
    OVERFULL,
    LONG_PAUSE,
    GAVE_UP,
) = range(9)
"""Why a run ends. The three after NO_FAULT are exceptions in a method."""
FEW_PACKETS = 4
"""Fewer than these are offered one by one, since a look for a repeat would save nothing."""
WORDS_PER_PACKET = 32
"""Copying and comparing so many words of a rule's state takes about as long as one packet."""
PATIENCE = 2**20
"""Idle slots after which a state that has not repeated is taken never to."""
UNTIL_REJECTED = -1
"""As the packets of a row, this asks for `_fill`."""
LONGEST_PAUSE = 10**9
"""Slots without arrivals through which `after_slot` is called one by one."""


class Hooks(NamedTuple):
    """A rule's methods, as addresses of machine code or as Python functions; 0 if it has none."""

    accept: Any
    evict: Any
    after_slot: Any
    packets_repeat: bool
    slots_repeat: bool
    """Whether a packet, and whether the end of a slot, always does the same in the same state."""


class Run(NamedTuple):
    """A switch in the middle of a run."""

    frame: Any
    """An array for machine code. For Python it is a list, whose entries are quicker to read."""
    sizes: Ints
    memory: Ints
    """The state of a compiled rule."""
    saved: Ints
    """An earlier state, to see whether it repeats."""
    active: Ints
    """Its first frame[ACTIVE] entries are the ports that may hold packets."""
    listed: Ints
    """By port: 1 if it is among those."""
    sent: Ints
    """By port: the packets that it has accepted and not lost, which it sends sooner or later."""
    guard: Limits
    """With a guard, the `active` ports run from the longest queue down."""


def call(hook: Any, state: Run, port: int) -> int:
    """Call a method of the rule."""
    answer: int = hook(port)
    return answer


@overload(call, jit_options={"forceinline": True})  # type: ignore[untyped-decorator]
def _compiled_call(hook: Any, state: Any, port: Any) -> Any:
    def compiled(hook: Any, state: Any, port: Any) -> Any:
        return _call_address(hook, state.frame.ctypes.data, port)

    return compiled


@intrinsic  # type: ignore[untyped-decorator]
def _call_address(_: Any, address: Any, frame: Any, port: Any) -> Any:
    """A plain number for the function keeps one compiled loop good for every rule."""

    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        whole = ir.IntType(64)
        kind = ir.FunctionType(whole, [whole.as_pointer(), whole])
        function = builder.inttoptr(given[0], kind.as_pointer())
        return builder.call(function, [builder.inttoptr(given[1], whole.as_pointer()), given[2]])

    return types.int64(types.int64, types.uintp, types.int64), build


@step
def _ask(hook: Any, state: Run, port: int) -> int:
    """Machine code keeps no traceback. To find a failure's line, a run is repeated with LAST_CALL
    set to the call that failed. It then stops there, and Python makes that call."""
    state.frame[CALLS] += 1
    if state.frame[CALLS] == state.frame[LAST_CALL]:
        return FAILED
    return call(hook, state, port)


@step
def offer(hooks: Hooks, state: Run, port: int) -> tuple[int, bool]:
    """One packet. Also return whether it leaves the sizes as they were."""
    frame = state.frame
    frame[PORT] = port
    answer = _ask(hooks.accept, state, port)
    if answer == FAILED:
        return IN_ACCEPT, False
    takes = answer != 0 and (frame[FREE] > 0 or hooks.evict != 0)
    is_guarded = len(state.guard.sums) > 0
    if is_guarded:
        wanted = 1 if takes else 0
        room = guarded_room(state.guard, state.sizes, state.active, frame[ACTIVE], port, wanted)
        if takes != (room > 0):
            takes = not takes
            frame[OVERRULED] += 1
    gained = 0  # by the packet's own queue
    if takes:
        gained = 1
        _change(state, port, 1)
        if not state.listed[port]:
            state.listed[port] = 1
            state.active[frame[ACTIVE]] = port
            frame[ACTIVE] += 1
        if is_guarded:
            promote(state.sizes, state.active, frame[ACTIVE], port)

    others_lost = False
    while hooks.evict:  # each round takes a packet away, so this ends
        loser = _ask(hooks.evict, state, port)
        if loser == FAILED:
            return IN_EVICT, False
        if loser == NO_PORT:
            break
        frame[PORT] = loser
        if not 0 <= loser < frame[PORTS]:
            return NO_SUCH_PORT, False
        if not state.sizes[loser]:
            return EMPTY_QUEUE, False
        _change(state, loser, -1)
        if loser == port:
            gained -= 1
        else:
            others_lost = True
    if frame[FREE] < 0:
        return OVERFULL, False
    return NO_FAULT, not gained and not others_lost


@step
def _change(state: Run, port: int, packets: int) -> None:
    state.sizes[port] += packets
    state.sent[port] += packets
    state.frame[FREE] -= packets


@step
def _offer_many(hooks: Hooks, state: Run, port: int, packets: int, pulse: Ints) -> int:
    """Once a packet changes nothing for a pure rule, nor do the rest, so a flood is cheap."""
    first = state.frame[PACKET]
    next_look = 0  # looks cost a copy of the memory, so they become ever rarer
    few = FEW_PACKETS + len(state.memory) // WORDS_PER_PACKET
    for done in range(packets):
        looking = hooks.packets_repeat and done >= next_look and packets - done > few
        if looking:
            _save_memory(state)
        state.frame[PACKET] = first + done
        overruled = state.frame[OVERRULED]
        fault, unchanged = offer(hooks, state, port)
        if fault or pulse[GIVE_UP]:
            return fault if fault else GAVE_UP
        if looking:
            if unchanged and _memory_is_saved(state):
                if state.frame[OVERRULED] > overruled:
                    state.frame[OVERRULED] += packets - done - 1
                break
            next_look = done + 1 + done // 2
    state.frame[PACKET] = first + packets
    return NO_FAULT


@step
def _fill(hooks: Hooks, state: Run, rows: Rows, row: int) -> int:
    """Offer packets until one is rejected or the buffer is full. Write their number in the row."""
    offered = 0
    unchanged = False
    while state.frame[FREE] > 0 and not unchanged and offered <= state.frame[BUFFER]:
        fault, unchanged = offer(hooks, state, rows.queue[row])
        if fault:
            return fault
        state.frame[PACKET] += 1
        offered += 1
    rows.packets[row] = offered
    return NO_FAULT


@step
def _save_memory(state: Run) -> None:
    for i in range(len(state.memory)):
        state.saved[i] = state.memory[i]


@step
def _memory_is_saved(state: Run) -> bool:
    for i in range(len(state.memory)):  # noqa: SIM110 (numba compiles no generator)
        if state.saved[i] != state.memory[i]:
            return False
    return True


@step
def _send(state: Run, slots: int) -> None:
    """Send for so many slots, and take the queues that are then empty off the list."""
    busy = 0
    for i in range(state.frame[ACTIVE]):
        port = state.active[i]
        out = min(state.sizes[port], slots)
        state.sizes[port] -= out
        state.frame[FREE] += out
        if state.sizes[port]:
            state.active[busy] = port
            busy += 1
        else:
            state.listed[port] = 0
    state.frame[ACTIVE] = busy


@step
def pass_time(hooks: Hooks, state: Run, slot: int, pulse: Ints) -> int:
    """End the present slot, and all others before `slot`.

    In an empty switch a pure rule's memory may come to repeat, and then whole turns are skipped.
    Brent's method finds the repeat: it compares with a memory that was saved 2^k slots ago.
    """
    frame = state.frame
    if not hooks.after_slot:
        _send(state, slot - frame[SLOT])
        frame[SLOT] = slot
    begun = frame[SLOT]
    idle = 0  # slots since the switch ran empty
    saved_at = 0
    while frame[SLOT] < slot:
        _send(state, 1)
        if _ask(hooks.after_slot, state, 0) == FAILED:
            return IN_AFTER_SLOT
        frame[SLOT] += 1
        if pulse[GIVE_UP]:
            return GAVE_UP
        if frame[SLOT] - begun > PATIENCE and slot - frame[SLOT] > LONGEST_PAUSE:
            return LONG_PAUSE
        is_long = slot - frame[SLOT] > len(state.memory) // WORDS_PER_PACKET
        if hooks.slots_repeat and frame[FREE] == frame[BUFFER] and is_long:
            idle += 1
            if saved_at and _memory_is_saved(state):
                frame[SLOT] = slot - (slot - frame[SLOT]) % (idle - saved_at)
            elif idle >= 2 * saved_at:
                _save_memory(state)
                saved_at = idle
    return NO_FAULT


@step
def run(hooks: Hooks, state: Run, rows: Rows, notes: Notes, pulse: Ints) -> int:
    """Offer the rows. The last one's slot is not ended: all that is then held will be sent."""
    frame = state.frame
    noting = len(notes.edges) > 0 or len(notes.sizes) > 0  # a total alone needs no notes
    steps = 0
    stretch = 0
    for row in range(len(rows.slot)):
        slot = rows.slot[row]
        if row == 0 or slot > frame[SLOT]:
            pulse[DONE] = row
            if noting:
                stretch = note_stretches(
                    notes, stretch, state.sizes, state.active, frame[ACTIVE], frame[SLOT], slot
                )
            fault = pass_time(hooks, state, slot, pulse)
            if fault:
                return fault
        if rows.packets[row] == UNTIL_REJECTED:
            fault = _fill(hooks, state, rows, row)
        else:
            fault = _offer_many(hooks, state, rows.queue[row], rows.packets[row], pulse)
        if fault:
            return fault
        if noting and (row + 1 == len(rows.slot) or rows.slot[row + 1] > slot):
            used = frame[BUFFER] - frame[FREE]
            count = frame[ACTIVE]
            note_slot(notes, steps, stretch, state.sizes, state.active, count, used, lost=False)
            steps += 1
    return NO_FAULT


@intrinsic  # type: ignore[untyped-decorator]
def _pointer(_: Any, address: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return builder.inttoptr(given[0], ir.IntType(64).as_pointer())

    return types.CPointer(types.int64)(types.uintp), build


@step
def _borrowed(array: Ints) -> Ints:
    """The same numbers without their owner, so that numba counts no references to them."""
    borrowed: Ints = carray(_pointer(array.ctypes.data), len(array))
    return borrowed


@kernel
def compiled_run(hooks: Hooks, state: Run, rows: Rows, notes: Notes, pulse: Ints) -> int:
    """Counting references around each call of a hook would take most of the time.

    The caller holds the arrays for as long as this runs.
    """
    borrowed = Run(
        _borrowed(state.frame),
        _borrowed(state.sizes),
        _borrowed(state.memory),
        _borrowed(state.saved),
        _borrowed(state.active),
        _borrowed(state.listed),
        _borrowed(state.sent),
        Limits(_borrowed(state.guard.sums), state.guard.most_excess),
    )
    fault: int = run(hooks, borrowed, rows, notes, _borrowed(pulse))
    return fault
