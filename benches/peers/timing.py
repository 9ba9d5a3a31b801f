"""What every peer script shares. A script takes a workload's and a peer's name, and prints one line of JSON."""

import json
import time
from collections.abc import Callable, Iterable
from importlib import metadata
from typing import SupportsFloat, TypeVar

T = TypeVar("T")


def fastest(work: Callable[[], T]) -> tuple[float, T]:
    """The seconds of the fastest of three runs, or of as many as start within ten seconds, and the result."""
    times: list[float] = []
    while True:
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
        if len(times) == 3 or sum(times) > 10:
            return min(times), result
        del result


def report(package: str, seconds: float, answer: Iterable[SupportsFloat]) -> None:
    """Prints a timing, with the numbers that the two sides' results are compared by."""
    numbers = [float(number) for number in answer]
    print(json.dumps({"seconds": seconds, "answer": numbers, "version": metadata.version(package)}))
