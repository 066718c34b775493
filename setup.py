"""The one setting that pyproject.toml cannot hold: the cffi build."""

from setuptools import setup

setup(
    cffi_modules=["host/cortexity/native/build.py:builder"],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
