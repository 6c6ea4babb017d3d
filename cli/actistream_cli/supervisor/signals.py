"""Stopping in good order on a signal."""

import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager


class Interrupted(BaseException):
    """Ctrl-C, SIGTERM or a closed terminal."""

    def __init__(self, number: int) -> None:
        self.exit_code = 128 + number


@contextmanager
def cleaning_up() -> Iterator[ExitStack]:
    """A stack that is unwound on a signal too, and that no further signal can interrupt."""
    closing = False

    def interrupt(number: int, _: object) -> None:
        nonlocal closing
        if not closing:
            closing = True
            raise Interrupted(number)

    numbers = [signal.SIGINT, signal.SIGTERM]
    # Windows has no such signal, and `nohup` has it ignored.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    with ExitStack() as stack:
        for number in numbers:
            stack.callback(signal.signal, number, signal.signal(number, interrupt))
        try:
            yield stack
        finally:
            closing = True
