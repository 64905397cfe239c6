"""Slowing down password guessing."""

import threading
import time
from collections.abc import Callable

_FREE_TRIES = {"name": 5, "address": 20}
_FIRST_WAIT = 30.0
_LONGEST_WAIT = 900.0
_MEMORY = 3600.0


class Throttle:
    """Counts failed logins by name and by address. Past the free tries, each failure doubles the wait."""

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._failures: dict[tuple[str, str], tuple[int, float]] = {}

    def admit(self, name: str, address: str) -> float:
        """Seconds to wait, or 0. A try counts as failed from the start, so that parallel tries gain nothing."""
        keys = (("name", name), ("address", address))
        with self._lock:
            now = self._clock()
            self._failures = {key: seen for key, seen in self._failures.items() if now - seen[1] < _MEMORY}
            wait = max(self._wait(key, now) for key in keys)
            if not wait:
                self._failures |= {key: (self._failures.get(key, (0, now))[0] + 1, now) for key in keys}
            return wait

    def succeeded(self, name: str, address: str) -> None:
        """The address keeps its other failures, or one valid account would buy tries at all others."""
        with self._lock:
            self._failures.pop(("name", name), None)
            if seen := self._failures.get(("address", address)):
                self._failures["address", address] = (seen[0] - 1, seen[1])

    def _wait(self, key: tuple[str, str], now: float) -> float:
        count, last = self._failures.get(key, (0, now))
        excess = count - _FREE_TRIES[key[0]]
        return 0.0 if excess < 0 else max(0.0, last + min(_FIRST_WAIT * 2.0 ** min(excess, 10), _LONGEST_WAIT) - now)
