"""Ctrl-C, TERM and USR1 as requests to stop, and not an end in the middle of something."""

import signal
import threading
import time
from types import FrameType
from typing import Self

from aapdlp._native import core, lock


class Interrupt:
    """Inside the block, Ctrl-C only sets `requested`.

    If the work `can_be_abandoned`, another Ctrl-C, a second or more later, raises as usual.
    If it `has_files` to save, TERM and USR1 set `requested` too, and end the process after the
    block. A signal that the program handles itself is left to it, and so is Ctrl-C outside the
    main thread.
    """

    def __init__(self, can_be_abandoned: bool, has_files: bool) -> None:
        self._can_be_abandoned = can_be_abandoned
        self._has_files = has_files
        self._first: float | None = None
        self._installed = False

    def requested(self) -> bool:
        return self._first is not None or _process_is_ending()

    def __enter__(self) -> Self:
        _leave_if_process_is_ending()
        if self._has_files:
            core.hold_signals()
        self._installed = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if self._installed:
            signal.signal(signal.SIGINT, self._handle)
        return self

    def __exit__(self, *exception: object) -> None:
        if self._installed:
            signal.signal(signal.SIGINT, signal.default_int_handler)
        if self._has_files:
            core.release_signals()
        _leave_if_process_is_ending()

    def _handle(self, number: int, frame: FrameType | None) -> None:
        # Tools such as timeout(1) send one interrupt twice, so a prompt repeat is not impatience.
        if self._first is None:
            self._first = time.monotonic()
        elif self._can_be_abandoned and time.monotonic() - self._first >= 1:
            raise KeyboardInterrupt


def _process_is_ending() -> bool:
    return core.signal_is_held() or lock.is_wanted_for_exit()


def _leave_if_process_is_ending() -> None:
    """Another thread is about to end it, and this one must not go on as if it had an answer."""
    if _process_is_ending():
        raise SystemExit(1)
