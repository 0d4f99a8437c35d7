"""Timing and memory."""

import subprocess
import sys
import time
import timeit
import tracemalloc
from collections.abc import Callable
from contextlib import nullcontext
from typing import NamedTuple


class Job(NamedTuple):
    run: Callable
    #: The signs that turn its answer into ours, if it has one to check.
    signs: object = None
    #: Gives the context to run it in, which is not timed.
    setting: Callable = nullcontext


def best_times(jobs, rounds, repeats=1):
    """The shortest time of each job in seconds. They take turns, so that drift affects all."""
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(rounds):
        for name, job in jobs.items():
            with job.setting():
                best[name] = min(best[name], *timeit.repeat(job.run, number=1, repeat=repeats))
    return best


def peak_bytes(job):
    """The most memory that a job holds at once, its result included."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def in_new_process(code, *arguments, cwd=None):
    """Run Python code; return its seconds, its peak resident bytes (Linux), and what it printed."""
    # Unlike getrusage, this figure does not start from the size of the parent process.
    code += "\nprint(next(s for s in open('/proc/self/status') if 'VmHWM' in s).split()[1])"
    start = time.perf_counter()
    command = [sys.executable, "-c", code, *map(str, arguments)]
    *printed, peak_kb = subprocess.run(
        command, check=True, capture_output=True, cwd=cwd
    ).stdout.split()
    return time.perf_counter() - start, 1024 * int(peak_kb), printed


def verdict(label, value, target, aim, *, at_most=False):
    def meets(bound):
        return value <= bound if at_most else value >= bound

    word = "aim met" if meets(aim) else "met" if meets(target) else "MISSED"
    sign = "<=" if at_most else ">="
    print(f"  {label:<62}{value:7.2f}   target {sign} {target}, aim {aim}: {word}")
