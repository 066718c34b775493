"""Times jobs side by side."""

import math
import os
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

Work = Callable[[], object]

_TURN_S = 0.02


def elapsed(job: Work) -> float:
    began = time.perf_counter()
    job()
    return time.perf_counter() - began


def busy(job: Work) -> float:
    """The elapsed time, less any that other programs took."""
    began = time.process_time()
    seconds = elapsed(job)
    # Windows counts a processor's time in ticks far longer than a job.
    return seconds if os.name == "nt" else min(seconds, time.process_time() - began)


@dataclass(frozen=True)
class Timer:
    rounds: int

    def best(self, jobs: Sequence[Work], clock: Callable[[Work], float] = busy) -> list[float]:
        """The least seconds of each. Taking turns spreads the machine's moods over all of them."""
        least = [math.inf] * len(jobs)
        for _ in range(self.rounds):
            for number, job in enumerate(jobs):
                until = time.perf_counter() + _TURN_S
                least[number] = min(least[number], clock(job))
                while time.perf_counter() < until:
                    least[number] = min(least[number], clock(job))
        return least
