"""Records and proves 8 synthetic channels for 2.4 and 24 hours, then exports and plays them.

Prints the processor time and the peak memory of each process. Linux only; it needs 1 GB of disk.
"""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path


def measure(what, *arguments):
    command = [sys.executable, "-m", "cortexity", *map(str, arguments), "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        result = json.loads(process.stdout.read())
        usage = os.wait4(process.pid, 0)[2]
    shown = {key: result[key] for key in ("ok", "samples", "windows_verified") if key in result}
    seconds, megabytes = usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024
    print(f"{what}: {seconds:.0f} s, {megabytes:.0f} MB, {shown}", flush=True)


for hours in (2.4, 24):
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "long.cxr")
        options = ["--channels", 8, "--duration", hours * 3600, "--record", file]
        measure(f"{hours} h monitor", "monitor", "sim", *options)
        measure(f"{hours} h export", "export", file, file.with_suffix(".bdf"))
        measure(f"{hours} h play", "monitor", file.with_suffix(".bdf"))
        measure(f"{hours} h detect", "detect", file.with_suffix(".bdf"))
