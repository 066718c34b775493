"""`port.c`, built from the release's C or from today's, behind a real pseudo-terminal."""

import contextlib
import os
import subprocess
import tarfile
import tty
from pathlib import Path

HERE = Path(__file__).parent
FOLDERS = ["c_kernels", "device/core", "device/drivers"]


def unpack_release(folder):
    """The release's C sources and examples."""
    with tarfile.open(HERE / "frozen/c.tar.xz") as archive:
        for member in filter(tarfile.TarInfo.isfile, archive):
            (folder / member.name).parent.mkdir(parents=True, exist_ok=True)
            (folder / member.name).write_bytes(archive.extractfile(member).read())
    return folder


class Library:
    """The C under `root`, compiled once into `folder`."""

    def __init__(self, root, folder):
        self.flags = [f"-I{root / name}" for name in FOLDERS]
        sources = [path for name in FOLDERS for path in (root / name).glob("*.c")]
        subprocess.run(["cc", "-c", *self.flags, *sources], cwd=folder, check=True)
        self._folder = folder

    def link(self, source, compiler="cc"):
        program = self._folder / source.stem
        command = [compiler, "-Wall", "-Werror", *self.flags, source, *self._folder.glob("*.o")]
        subprocess.run([*command, "-o", program], check=True)
        return program


@contextlib.contextmanager
def terminal(*command):
    """Runs a device's program, and gives the name of its serial port."""
    theirs, ours = os.openpty()
    tty.setraw(ours)
    with subprocess.Popen(command, stdin=theirs, stdout=theirs) as process:
        try:
            yield os.ttyname(ours)
        finally:
            process.kill()
            os.close(theirs)
            os.close(ours)
