"""Timing on a shared machine: rivals take turns, and each keeps its best time."""

import subprocess
import sys
import time
import tracemalloc


def best_times(*rivals, rounds=7):
    for rival in rivals:
        rival()
    best = [float("inf")] * len(rivals)
    for _ in range(rounds):
        for index, rival in enumerate(rivals):
            start = time.perf_counter()
            rival()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def peak_memory(work):
    work()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def python(*arguments, **options):
    line = [sys.executable, *map(str, arguments)]
    return subprocess.run(line, check=True, capture_output=True, text=True, **options)


def report(what, ratio, at_least=None, at_most=None):
    target = f"≥ {at_least:g}" if at_least else f"≤ {at_most:g}" if at_most else ""
    missed = (at_least and ratio < at_least) or (at_most and ratio > at_most)
    print(f"| {what} | {ratio:.3g} | {target}{', missed' if missed else ''} |", flush=True)
