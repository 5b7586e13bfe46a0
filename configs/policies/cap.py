"""An example policy, written in both ways: no queue may hold more than a quarter of the buffer."""

from lqdbounds import Rule, View


class CapRule(Rule):
    """Packet by packet. This is compiled."""

    def accept(self, switch, port):
        return switch.sizes[port] < max(switch.buffer // 4, 1)


class Cap:
    """A slot at a time. This runs in Python."""

    push_out = False

    def keep(self, view: View) -> list[int]:
        free = view.buffer - int(view.held.sum())
        sizes = []
        for held, arriving in zip(view.held.tolist(), view.arriving.tolist(), strict=True):
            accepted = min(arriving, free, max(view.buffer // 4, 1) - held)
            sizes.append(held + accepted)
            free -= accepted
        return sizes
