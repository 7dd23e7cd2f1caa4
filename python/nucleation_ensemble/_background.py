"""Long calls into Rust run on a thread of their own, so that the caller's can take Ctrl-C.

That needs no signal handler but Python's.
"""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

T = TypeVar("T")

POLL_SECONDS = 0.1


class Call(threading.Thread, Generic[T]):
    """The interpreter waits for a call that `writes` before it exits."""

    def __init__(self, work: Callable[[], T], *, writes: bool) -> None:
        super().__init__(name="ensemble", daemon=not writes)
        self._work = work
        self.error: BaseException | None = None
        # `join` alone will not do: before Python 3.13, a Ctrl-C there marks a live
        # thread as ended.
        self.has_ended = threading.Event()
        self.is_abandoned = False

    def run(self) -> None:
        try:
            self._value = self._work()
        except BaseException as error:
            self.error = error
        finally:
            self.has_ended.set()

    def wait(self, meanwhile: Callable[[], None] = lambda: None) -> None:
        while not self.has_ended.wait(POLL_SECONDS):
            meanwhile()
        self.join()
        meanwhile()

    def result(self) -> T:
        if self.error is not None:
            # The other thread's frames would tell a user nothing.
            raise self.error.with_traceback(None)
        return self._value


def interruptibly(work: Callable[[], T]) -> T:
    """Does work that writes nothing. After a Ctrl-C, it ends unseen."""
    call = Call(work, writes=False)
    call.start()
    call.wait()
    return call.result()


def wait_for_abandoned_calls() -> None:
    """A scan that was interrupted as it wrote its report may still be writing."""
    for thread in threading.enumerate():
        if isinstance(thread, Call) and thread.is_abandoned:
            thread.wait()
