"""Seeded rules, as source text, with state in every place where Python lets it hide."""

import random

HEAD = """
import collections, dataclasses, enum, fractions, math, types
import numpy as np
import lqdbounds as lb

class Mode(enum.Enum):
    LOW = 1
    HIGH = 2

class Level(enum.IntEnum):
    LOW = 1
    HIGH = 2

Pair = collections.namedtuple("Pair", "first second")

@dataclasses.dataclass(frozen=True)
class Settings:
    cap: int

    def doubled(self):
        return 2 * self.cap
"""
PLACES = {
    "start": ("", "self.kept = {new}", "self.kept", "rule.kept"),
    "init": ("", "", "self.early", "rule.early"),
    "class": ("", "", "self.shared", "rule.shared"),
    "class by name": ("", "", "Generated.shared", "rule.shared"),
    "view": ("", "self.kept = {new}; self.view = self.kept[:]", "self.view", "rule.kept"),
    "global": ("KEPT = {new}", "", "KEPT", "KEPT"),
    "global and self": ("KEPT = {new}", "self.kept = KEPT", "self.kept", "KEPT"),
    "closure": ("def make(a):\n    return lambda: a\nget = make({new})", "", "get()", "get()"),
    "default": ("def get(a={new}):\n    return a", "", "get()", "get()"),
    "object": ("BOX = types.SimpleNamespace(a={new})", "", "BOX.a", "BOX.a"),
    "tuple": ("", "self.kept = ({new},)", "self.kept[0]", "rule.kept[0]"),
}
"""For each: a line of the module, one of `start`, and how the rule and the test get the array."""
WRITES = [
    "a[port % 2] = (a[port % 2] + {step}) % 3",
    "a += {step}; a %= 3",
    "np.add(a, {step}, a); np.mod(a, 3, out=a)",
    "b = a.ravel(); b[0] = (b[0] + {step}) % 3",
    "a.flat[1] = (a[1] + {step}) % 3",
    "b = a[::-1]; b[port % 2] = (b[0] + {step}) % 3",
    "a.reshape(1, 2).T[1, 0] = (a[1] + {step}) % 3",
    "a[:] = (a[::-1] + {step}) % 3",
    "a[a < 2] += {step}; a[a > 2] = 0",
    "a.fill((a.max() + {step}) % 3)",
    "np.minimum(a + switch.sizes[:2], 2, out=a)",
    "for row in a.reshape(2, 1): row[0] = (row[0] + {step}) % 3",
    "np.put(a, 0, (a[0] + {step}) % 3)",
    "pass",
]
PARAMETERS = [
    ("n", "self.given"),
    ("n + 0.5", "self.given"),
    ("n == 1", "1 + self.given"),
    ("np.int8(n)", "self.given"),
    ("np.float32(n + 0.1)", "self.given"),
    ("np.int64(n)", "self.given"),
    ("fractions.Fraction(n, 3)", "2 * self.given"),
    ("Mode(n)", "1 if self.given == Mode.LOW else 2"),
    ("Mode(n)", "1 if self.given is Mode.LOW else self.given.value"),
    ("Level(n)", "self.given"),
    ("f'mode{n}'", "1 if self.given == 'mode1' else 2"),
    ("str(n).encode()", "self.given[0] - 48"),
    ("[n, 0.5]", "self.given[port % 2]"),
    ("Pair(n, 2.5)", "self.given.first"),
    ("Settings(n)", "self.given.doubled()"),
    ("{'cap': n}", "self.given['cap']"),
    ("np.array([n, 2], np.uint8)", "self.given[0]"),
    ("np.array([[n, 2], [0.5, 1]]).T", "self.given[0, port % 2]"),
    ("None if n == 1 else 2", "1 if self.given is None else self.given"),
    ("lambda: n", "self.given()"),
    ("range(n, 5)", "self.given[0]"),
]
"""A value for n = 1 or 2, and how the rule makes a number of it."""
LEAVES = ["size", "switch.free", "port", "a[0]", "a[1]", "self.count", "2", "-3", "0.5", "given"]
WILD_LEAVES = ["self.level", "2**40", "(size > 1)", "a.mean()", "switch.sizes.sum()", "1e-3"]
FORMS = [
    "({} + {})",
    "({} - {})",
    "({} * {})",
    "min({}, {})",
    "max({}, {})",
    "({} if size < 2 else {})",
    "({} // (1 + abs({})))",
    "({} % (1 + abs({})))",
    "({} / (1 + abs({})))",
    "(round({}) + int({}))",
    "(math.floor({}) - {})",
]
WILD_FORMS = [
    "({} / {})",
    "({} // {})",
    "(2 ** min({}, 70) - {})",
    "({} * {} * 2**30)",
    "(({} > 0) + ({} > 1))",
    "(np.tanh({}) * {})",
    "(math.exp(min({}, 9)) - {})",
    "(a @ np.array([{}, {}]))",
    "np.clip({}, 0, {})",
]
RULE = """
{module_line}

class Generated(lb.Rule):
    shared = {new}

    def __init__(self, n):
        self.given = {given}
        self.early = {new}

    def start(self, ports, buffer):
        self.count = 0
        self.level = 0
        {start_line}

    def accept(self, switch, port):
        a = {array}
        size = switch.sizes[port]
        given = {number}
        {write}
        self.count = (self.count + size) % 2
        {level}
        return size == 0 or (size < 2 * given and {left} <= {right})

    def after_slot(self, switch):
        self.count {after}

def state_of(rule):
    return (*{state}.tolist(), int(rule.count))
"""


def expression(rng, depth, wild):
    if depth == 0:
        return rng.choice(LEAVES + WILD_LEAVES * wild)
    form = rng.choice(FORMS * 2 + WILD_FORMS * wild)
    return form.format(*(expression(rng, rng.randrange(depth), wild) for _ in range(2)))


def source(seed, *, wild):
    """A `wild` rule has endless state, and may overflow or divide by zero."""
    rng = random.Random(seed)
    kind = rng.choice(["int", "float"])
    new = f"np.zeros(2, {kind})"
    place = rng.choice(["start"] * 6 + ["init"] * 2 + list(PLACES))
    module_line, start_line, array, state = PLACES[place]
    given, number = rng.choice(PARAMETERS)
    step = rng.choice(["1", "2", "0.5"] if kind == "float" and wild else ["1", "2"])
    level = f"self.level += 0.25 * (min({expression(rng, 2, wild)}, 9) - self.level)"
    return HEAD + RULE.format(
        module_line=module_line.format(new=new),
        start_line=start_line.format(new=new),
        new=new,
        given=given,
        array=array,
        number=number,
        write=rng.choice(WRITES).format(step=step),
        level=level if wild else "",
        left=expression(rng, 2, wild),
        right=expression(rng, 2, wild),
        after=rng.choice(["= 0", "*= 1", "= 1 - self.count"]),
        state=state,
    )
