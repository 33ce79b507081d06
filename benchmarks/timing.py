"""Clocks, memory and the description of the hardware."""

import os
import platform
import re
import subprocess
import sys
import time
from pathlib import Path

# A process starts with its parent's peak memory, so the command is started from this small one.
LAUNCHER = """
import resource, subprocess, sys, time
began = time.perf_counter()
status = subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL).returncode
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
sys.exit(status)
"""


def timed(job):
    """The seconds that `job` takes, and its result."""
    began = time.perf_counter()
    result = job()
    return time.perf_counter() - began, result


def race(jobs, repeats):
    """Each job's best time and its result. The jobs take turns, so a noisy spell slows them alike."""
    best = [(float("inf"), None)] * len(jobs)
    for _ in range(repeats):
        for k, job in enumerate(jobs):
            seconds, result = timed(job)
            best[k] = (min(seconds, best[k][0]), result)
    return best


def process(arguments, folder):
    """Seconds and peak bytes of `python ARGUMENTS`, run in `folder` with the kernel cache in there too."""
    done = subprocess.run(
        [sys.executable, "-S", "-c", LAUNCHER, sys.executable, *map(str, arguments)],
        cwd=folder,
        env={**os.environ, "LIE_DG_CACHE": str(Path(folder, "cache"))},
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise RuntimeError(f"python {' '.join(map(str, arguments))} failed:\n{done.stderr}")
    seconds, peak = done.stdout.split()
    return float(seconds), int(peak) * (1 if sys.platform == "darwin" else 1024)


def hardware():
    """The CPU's name, its widest vectors and the number of cores."""
    path = Path("/proc/cpuinfo")
    text = path.read_text() if path.exists() else ""
    name = re.search(r"^model name\s*: (.*)", text, re.MULTILINE)
    flags = set(text.split())
    kinds = [("avx512f", "AVX-512", 8), ("avx2", "AVX2", 4), ("avx", "AVX", 4), ("sse2", "SSE2", 2)]
    kind, width = next(((kind, width) for flag, kind, width in kinds if flag in flags), ("128 bits", 2))
    processor = name[1] if name else platform.machine()
    return f"{processor}, {kind} ({width} doubles a vector), {os.cpu_count()} cores"
