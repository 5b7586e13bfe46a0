"""The guard as its table describes it, over all sets of queues. It shares no code with ours."""

from itertools import combinations


def excess(steps, sizes):
    return max(
        sum(chosen) - sum(steps[:count])
        for count in range(len(sizes) + 1)
        for chosen in combinations(sizes, count)
    )


def one_more(sizes, port):
    return tuple(size + (each == port) for each, size in enumerate(sizes))


def takes(steps, buffer, sizes, port, wanted):
    after = excess(steps, one_more(sizes, port))
    if after == excess(steps, sizes):
        return True
    if after > buffer - sum(steps):
        return False
    return wanted


def run(wants, steps, rows, buffer):
    """The packets sent, and those overruled. `wants(sizes, port)` is the policy."""
    sizes = (0,) * len(steps)
    sent = 0
    overruled = 0
    for slot in range(max(row[0] for row in rows) + 1):
        for port in (port for at, port, packets in rows if at == slot for _ in range(packets)):
            wanted = wants(sizes, port) and sum(sizes) < buffer
            taken = takes(steps, buffer, sizes, port, wanted)
            if taken != wanted:
                overruled += 1
            if taken:
                sizes = one_more(sizes, port)
                sent += 1
        assert sum(sizes) <= buffer
        sizes = tuple(max(size - 1, 0) for size in sizes)
    return sent, overruled
