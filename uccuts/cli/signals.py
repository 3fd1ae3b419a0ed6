"""Ctrl-C, SIGTERM and a lost terminal, all treated alike."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

PATIENCE = 5.0  # seconds after which a further signal no longer waits for an orderly stop


@contextmanager
def raising() -> Iterator[threading.Event]:
    """A signal raises KeyboardInterrupt. The event tells whether one has come."""
    seen = threading.Event()

    def interrupt() -> None:
        seen.set()
        raise KeyboardInterrupt

    with _handling(interrupt):
        yield seen


@contextmanager
def stopping() -> Iterator[threading.Event]:
    """A signal only sets the event, so that the work can end in order and its results be written."""
    stop = threading.Event()
    moments: list[float] = []

    def request_stop() -> None:
        moments.append(time.monotonic())
        if len(moments) == 1:
            stop.set()
        elif moments[-1] - moments[0] > PATIENCE:
            raise KeyboardInterrupt

    with _handling(request_stop):
        yield stop


@contextmanager
def _handling(action: Callable[[], None]) -> Iterator[None]:
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup ignores it
        numbers.append(signal.SIGHUP)
    before = {number: signal.signal(number, lambda *_: action()) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
