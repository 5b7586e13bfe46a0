"""The compiler of rules: its operations against Python's, bit for bit, and its advice."""

import warnings

import numpy as np
import pytest
from plain_rules import by_the_manual

import lqdbounds as lb
from lqdbounds.simulation.rule.native.library import INSTEAD

RULE = """
import math, random, time
import numba
import numpy as np
import lqdbounds as lb

TABLE = np.arange(5)

@numba.njit
def jitted(x):
    return x

def scaled(x, by=2, plus=0.5):
    return x * by + plus

class Tried(lb.Rule):
    cap = None

    def start(self, ports, buffer):
        rng = np.random.default_rng(1)
        self.v = rng.normal(size=ports)
        self.long = rng.normal(size=300)
        self.W = rng.normal(size=(7, ports))
        self.F = np.asfortranarray(self.W)
        self.M = rng.integers(-3, 4, (ports, ports))
        self.seen = np.zeros((400, 40))
        self.numbers = [1, 2]
        self.n = 0

    @property
    def half(self):
        return 0.5

    def helper(self, x, by=1):
        return x * by

    def accept(self, switch, port):
        s = switch.sizes
        q = s[port]
        x = self.v[port] * (q + 1) / 7
        v = self.v * x
        {lines}
        self.n += 1
        return q < switch.free
"""
ROWS = [(slot, slot * slot % 5, 1 + slot % 3) for slot in range(1, 150)] + [(1, 2, 1), (1, 3, 1)]
OPERATIONS = {
    "numbers": """
        q // -2; q % -3; x // 0.3; x % -0.3; q / 3; q ** 3; (abs(x) + 1) ** x; x ** 2; q << 3
        -q >> 1; q & 5 | 2 ^ port; ~q; -x; +x; not q; divmod(q, 3)[1]; pow(q, 2); q * (x > 0)
        round(2.5 * q); int(-x * 9); float(q); bool(x); min(q, x); max(q, 1, port); 1 < q <= 3
        q in (1, 2); port not in range(2); x if q else 0; min(float("inf"), x); self.cap is None
        scaled(x); scaled(q, plus=1); self.helper(x, by=3); (q > 1) & (x > 0); TABLE[port]
    """,
    "math": """
        math.exp(x); math.log(q + 2); math.log(q + 2, 3); math.log2(q + 1); math.log10(q + 1)
        math.sqrt(q); math.tanh(x); math.sin(x); math.cos(x); math.tan(x); math.atan(x)
        math.erf(x); math.log1p(q); math.expm1(x); math.floor(9 * x); math.ceil(9 * x); math.pi
        math.trunc(9 * x); math.pow(q + 1, x); math.fabs(x); math.isinf(x); math.floor(q)
    """,
    "numpy's loops": """
        np.exp(x); np.exp(v)[1]; np.tanh(v)[2]; np.tanh(q); np.log(s + 2)[port]; np.sqrt(s)[0]
        np.log2(q + 3); np.log10(q + 3); np.log1p(q); np.expm1(x); np.sin(v)[0]; np.cos(x)
        np.arctan(x); v.sum(); np.sum(self.long * x); np.mean(self.long * x); (self.W * x).sum()
        (self.long * x)[::3].sum(); s.mean(); np.mean([x, 0.1, q]); np.exp(self.W * x)[1, 2]
    """,
    "products": """
        (self.W @ v)[3]; (self.W @ s)[1]; v @ self.v; (v @ self.W.T)[2]; (self.F @ v)[4]
        (self.M @ s)[2]; s @ s; np.dot(v, s); self.W.dot(v)[6]; (self.W @ (self.M * x))[5, 1]
        self.long[:299] @ (self.long * x)[1:]; (self.W[:1] @ v)[0]; self.W[:, 1] @ self.W[:, port]
        np.tanh(self.W @ v + 0.1) @ self.W[:, 0]; np.dot(v, self.M * 0.3)[1]
    """,
    "arrays": """
        s.max(); s.min(); np.argmax(v); s.argmin(); s[s > 0].sum(); np.count_nonzero(s); len(s)
        s.any(); np.all(s); np.sort(s)[-2]; np.argsort(-s, kind="stable")[1]; np.cumsum(v)[3]
        np.where(s > 1, v, 0)[2]; np.clip(x, 0, 1); np.clip(s, 1, 2)[0]; np.maximum(v, 0)[1]
        np.abs(v)[0]; (v ** 2)[1]; (~(s > 0)).sum(); len(np.flatnonzero(s)); np.floor(v)[0]
        (self.W + v)[3, 1]; s[np.arange(1, 3)][1]; self.W.shape[0]; (9 * v).astype(int)[0]
    """,
    "lists and new arrays": """
        sum([size > 0 for size in s]); sum(v); max([a * b for a, b in zip(s, v)]); max(s)
        sorted(s)[1]; sorted(s, reverse=True)[0]; any([size > 2 for size in s]); list(s)[1]
        np.array([q, x])[0]; np.full(3, x)[1]; np.ones(2, dtype=int)[0]; np.zeros_like(s)[0]
        np.concatenate((v, v))[6]; ([0] * 3)[1]; self.numbers[port % 2]; np.copy(v)[0]
        sum([i * size for i, size in enumerate(s)]); self.W.flatten()[8]; np.int64(x)
    """,
}


def rule_with(lines):
    names = {"__name__": "tried"}
    exec(compile(RULE.format(lines="\n        ".join(lines)), "tried.py", "exec"), names)
    return names["Tried"]()


@pytest.mark.slow
@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("group", OPERATIONS)
def test_each_operation_gives_what_python_gives(group):
    texts = [x.strip() for x in OPERATIONS[group].replace("\n", ";").split(";") if x.strip()]
    lines = [f"self.seen[self.n, {i}] = {text}" for i, text in enumerate(texts)]
    compiled = rule_with(lines)
    plain = rule_with(lines)
    lb.policy_total(compiled, lb.Trace.from_rows(ROWS, "file"), 12)
    by_the_manual(plain, ROWS, 5, 12)
    assert compiled.n == plain.n > 250
    differ = (compiled.seen != plain.seen).any(axis=0)
    assert [text for text, wrong in zip(texts, differ, strict=False) if wrong] == []


def warned_of(lines):
    """The one warning, and the rule after a run that must agree with plain Python."""
    rule = rule_with(lines)
    plain = rule_with(lines)
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("ignore")
        warnings.simplefilter("always", UserWarning)
        sent = lb.policy_total(rule, lb.Trace.from_rows(ROWS, "file"), 12)
        assert sent == sum(by_the_manual(plain, ROWS, 5, 12))
    assert np.array_equal(rule.seen, plain.seen, equal_nan=True)
    (warning,) = warned
    return str(warning.message)


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("sum(size for size in s)", "sum([x for x in row])"),
        ("self.v = v", "self.v[:] ="),
        ("self.other = 1", "set self.other"),
        ("self.numbers[0] = 3", "np.zeros"),
        ("self.numbers.append(3)", "arrays that `start` assigns"),
        ("random.random()", "switch.random()"),
        ("time.time()", "switch.slot"),
        ("self.half", "property"),
        ("jitted(x)", "decorator"),
        ("np.median(s)", "np.sort"),
        ("(q > 0) + (x > 0)", "int(a) + int(b)"),
        ("np.argsort(s)", "stable"),
        ("s.sum(axis=0)", "axis"),
        ("{1: 2}", "dict"),
        ("max(range(5), key=lambda p: s[p])", "loop"),
        ("y = x > 0 if q else 2; self.seen[0, 0] = y", "int() or bool()"),
    ],
)
def test_a_warning_names_the_line_and_says_what_to_write(line, advice):
    message = warned_of([line])
    assert "tried.py, line 42" in message
    assert advice in message


@pytest.mark.parametrize("row", [[3], [4, 1], [5, 0, 2], [7, 0, 2, 9]])
def test_the_advice_for_a_median_gives_the_median(row):
    formula, _, sorting = INSTEAD["median"].partition(", with ")
    names = {"np": np, "a": np.array(row)}
    exec(sorting, names)
    assert eval(formula, names) == np.median(row)


@pytest.mark.parametrize(
    "value",
    [
        "2 ** (200 - self.n) % 7",
        "(self.n * 2**55) * 2 % 1000",
        "q / max(250 - self.n, 0)",
        "(2**53 + 1) * (self.n > 200) > 2.0**53",
        "((2**53 + 1) * (self.n > 200) if q < 99 else 0.5) % 2",
        "((self.n if q < 99 else 0.5) * 2**45 + 1) % 2",
    ],
)
@pytest.mark.slow
def test_python_takes_over_where_machine_code_would_differ(value):
    assert "decides otherwise" in warned_of([f"self.seen[self.n, 0] = {value}"])


def test_a_late_overflow_is_noticed():
    class Late(lb.Rule):
        def start(self, ports, buffer):
            self.total = 0

        def accept(self, switch, port):
            self.total += 2**52
            return self.total > 0

    trace = lb.Trace.from_rows([(slot, 1, 1) for slot in range(1, 3001)])
    with pytest.warns(UserWarning, match="decides otherwise"):
        result = lb.compare(trace, [Late()], buffer=1)
    assert result.outcomes[-1].sent == 3000
    assert result.outcomes[-1].mean_occupancy == 1


def test_a_variable_without_a_value_is_an_error_as_in_python():
    rule = rule_with(["if self.n < 200: y = 1", "self.seen[0, 0] = y"])
    with pytest.raises(lb.CheckError, match=r"UnboundLocalError.*line 43"):
        lb.policy_total(rule, lb.Trace.from_rows(ROWS, "file"), 12)


def test_a_float_that_is_cut_gets_a_warning():
    assert "line 42 stores a float" in warned_of(["self.M[0, 0] = x"])
