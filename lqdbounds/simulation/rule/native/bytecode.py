"""What is looked at, and changed, in a function's bytecode before numba reads it."""

import dis
from types import CodeType

from lqdbounds.simulation.rule.native.refusal import refusal

KEEP_STATE = "keep state in attributes that `start` assigns to self"
WRITE_A_LIST = "write a list in the place of a generator, as in sum([x for x in row])"
REFUSED = {
    "STORE_GLOBAL": KEEP_STATE,
    "DELETE_GLOBAL": KEEP_STATE,
    "IMPORT_NAME": "move the import to the top of the file",
    "PUSH_EXC_INFO": "test with `if` in the place of `try` or `with`",
    "YIELD_VALUE": WRITE_A_LIST,
    "DELETE_FAST": "leave out `del`",
    "BUILD_MAP": "use an array in the place of a dict",
    "BUILD_SET": "use an array in the place of a set",
}
"""Instructions, and what to write instead. `try` would catch the compiler's own `Unsure`."""
SUPER = "super()."
"""In front of a method's name, this makes the global that stands for the inherited method."""


def check(code: CodeType) -> None:
    """Raise a refusal at the first instruction that cannot be compiled."""
    if code.co_kwonlyargcount:
        raise refusal("remove the `*` among the parameters", code.co_filename, code.co_firstlineno)
    for each in dis.get_instructions(code):
        line = (each.positions and each.positions.lineno) or code.co_firstlineno
        advice = REFUSED.get(each.opname)
        if each.opname == "STORE_DEREF" and each.argval in code.co_freevars:
            advice = KEEP_STATE
        if isinstance(each.argval, CodeType):
            if each.argval.co_name == "<listcomp>":
                check(each.argval)
            elif each.argval.co_name == "<genexpr>":
                advice = WRITE_A_LIST
            else:
                advice = "make this inner function a method, or write a loop"
        if advice:
            raise refusal(advice, code.co_filename, line)


def without_super(code: CodeType) -> CodeType:
    """Load a global in the place of `super().name`, which numba cannot read from Python 3.12 on."""
    instructions = list(dis.get_instructions(code))
    names = list(code.co_names)
    patched = bytearray(code.co_code)
    for place, each in enumerate(instructions):
        # The lowest bit of the argument marks a call, and the next one arguments of `super`.
        if each.opname != "LOAD_SUPER_ATTR" or each.arg is None or each.arg & 3 != 1:
            continue
        load_super, load_class = instructions[place - 3 : place - 1]
        argument = len(names) << 1 | 1  # the lowest bit prepares a call here too
        if load_super.opname != "LOAD_GLOBAL" or argument > 255:
            continue
        names.append(SUPER + each.argval)
        patched[load_super.offset + 1] = argument
        for offset in range(load_class.offset, instructions[place + 1].offset, 2):
            patched[offset : offset + 2] = (dis.opmap["NOP"], 0)
    return code.replace(co_code=bytes(patched), co_names=tuple(names))
