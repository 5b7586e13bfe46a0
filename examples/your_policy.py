"""Write an admission policy, and find its exact ratio and its worst input."""

import lqdbounds as lb


class HalfTheRoom(lb.Rule):
    """Accept a packet while its queue is shorter than half of the free room."""

    def accept(self, switch, port):
        return 2 * switch.sizes[port] < switch.free


# On a small switch the competitive ratio is exact.
small = lb.worst_case(HalfTheRoom(), ports=3, buffer=6)
print(f"On 3 ports with B = 6 the ratio is exactly {small.exact}")

# On a larger one a search gives a lower bound. A worse input may exist.
large = lb.worst_case(HalfTheRoom(), ports=16, buffer=256, seconds=3)
print(f"On 16 ports with B = 256 it is at least {large.ratio}")
print(f"The input: {large.pattern}")
