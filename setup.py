"""What pyproject.toml cannot hold: the cffi build, and the firmware's sources as package data."""

import shutil
from pathlib import Path

from setuptools import setup
from setuptools.command.build_py import build_py


class BuildWithFirmware(build_py):
    def run(self) -> None:
        super().run()
        if not self.editable_mode:
            tree = Path(self.build_lib, "cortexity/firmware/tree")
            shutil.rmtree(tree, ignore_errors=True)
            for folder in ("c_kernels", "device"):
                shutil.copytree(folder, tree / folder, ignore=shutil.ignore_patterns("__pycache__"))
            shutil.copy("LICENSE", tree)


setup(
    cffi_modules=["host/cortexity/native/build.py:builder"],
    cmdclass={"build_py": BuildWithFirmware},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
