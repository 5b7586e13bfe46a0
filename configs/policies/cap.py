"""An example policy: no queue may hold more than a quarter of the buffer."""

from lqdbounds import View


class Cap:
    push_out = False

    def keep(self, view: View) -> list[int]:
        free = view.buffer - int(view.held.sum())
        sizes = []
        for held, arriving in zip(view.held.tolist(), view.arriving.tolist(), strict=True):
            accepted = min(arriving, free, max(view.buffer // 4, 1) - held)
            sizes.append(held + accepted)
            free -= accepted
        return sizes
