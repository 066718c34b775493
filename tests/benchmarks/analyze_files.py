"""`analyze` on synthetic EEG: peak memory at 1, 10 and 30 hours, and Gao's set against real time.

Give a recording as the argument to time Gao's set on that too. Linux only; it needs 4 GB of memory.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# A child's peak memory starts from its parent's, so the signals are made in another process.
MAKE_EDF = """
import sys, edfio, numpy as np
from cortexity.simulation._signals import synthetic_recording

channels, rate, hours = map(int, sys.argv[2:])
part = synthetic_recording(channels, rate, 600).data
signals = [
    edfio.EdfSignal(np.tile(x, 6 * hours), rate, label=f"C{n}", physical_dimension="uV")
    for n, x in enumerate(part)
]
edfio.Edf(signals).write(sys.argv[1])
"""


def made(folder, channels, rate, hours):
    path = Path(folder, f"{channels} channels, {hours} h.edf")
    arguments = map(str, (path, channels, rate, hours))
    subprocess.run([sys.executable, "-c", MAKE_EDF, *arguments], check=True)
    return path


def measure(file, output, *options):
    command = [sys.executable, "-m", "cortexity", "analyze", file, "-o", output, *options]
    began = time.monotonic()
    with subprocess.Popen(
        [*command, "--json", "--overwrite"], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
    ) as process:
        [about] = json.loads(process.stdout.read())["files"]
        usage = os.wait4(process.pid, 0)[2]
    used_s, signal_s = usage.ru_utime + usage.ru_stime, about["samples"] / about["rate"]
    print(
        f"{file.stem} to {output.suffix} {' '.join(options)}: {usage.ru_maxrss / 1024:.0f} MB, "
        f"{used_s:.1f} s of processor in {time.monotonic() - began:.1f} s, "
        f"{signal_s / used_s:.0f} times real time",
        flush=True,
    )


with tempfile.TemporaryDirectory() as folder:
    for hours in (1, 10, 30):
        file = made(folder, 8, 250, hours)
        for ending in (".csv", ".parquet"):
            measure(file, Path(folder, f"out{ending}"))
    for file in [made(folder, 1, 200, 1), *map(Path, sys.argv[1:])]:
        measure(file, Path(folder, "out.csv"), "--preset", "gao2011", "--channels", "1")
