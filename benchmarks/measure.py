"""Timing and memory."""

import subprocess
import sys
import time
import tracemalloc


def best_times(jobs, rounds):
    """The shortest time of each job in seconds. They take turns, so that drift affects all."""
    best = dict.fromkeys(jobs, float("inf"))
    for _ in range(rounds):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def peak_bytes(job):
    """The most memory that a job holds at once, its result included."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def in_new_process(code, *arguments):
    """Run Python code; return its seconds, its peak resident bytes (Linux), and what it printed."""
    # Unlike getrusage, this figure does not start from the size of the parent process.
    code += "\nprint(next(s for s in open('/proc/self/status') if 'VmHWM' in s).split()[1])"
    start = time.perf_counter()
    command = [sys.executable, "-c", code, *map(str, arguments)]
    *printed, peak_kb = subprocess.run(command, check=True, capture_output=True).stdout.split()
    return time.perf_counter() - start, 1024 * int(peak_kb), printed
