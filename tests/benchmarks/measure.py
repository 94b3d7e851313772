"""Times a whole process and takes its peak memory. Needs a Unix."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output: str
    status: int


def _once(command):
    with tempfile.TemporaryFile() as output:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        output.seek(0)
        megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        return Run(seconds, megabytes, output.read().decode(), process.returncode)


def measure(*commands):
    """For each command in turn, the median of five runs, or of those that start within 10 s."""
    found = [[] for _ in commands]
    for _ in range(5):
        for command, runs in zip(commands, found):
            if sum(run.seconds for run in runs) < 10:
                runs.append(_once(list(map(str, command))))
    return [
        replace(runs[0], seconds=statistics.median(run.seconds for run in runs)) for runs in found
    ]
