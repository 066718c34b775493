"""Run where no extra is installed: imports every module, and runs its docstrings' examples."""

import doctest
import importlib
import pkgutil

import cortexity
from cortexity._extras import MissingExtraError

# These run only in a build, as a program, or under pytest.
_APART = ("cortexity.native.build", "cortexity.__main__", "cortexity.testing")


def modules():
    found = pkgutil.walk_packages(cortexity.__path__, "cortexity.", onerror=lambda _: None)
    return [
        importlib.import_module(info.name) for info in found if not info.name.startswith(_APART)
    ]


def run_examples(module):
    for test in doctest.DocTestFinder().find(module):
        try:
            doctest.DebugRunner(optionflags=doctest.ELLIPSIS).run(test)
        except doctest.UnexpectedException as failure:
            if not isinstance(failure.exc_info[1], MissingExtraError):
                raise failure.exc_info[1] from None
        except doctest.DocTestFailure as failure:
            raise AssertionError(f"{test.name} gave {failure.got}") from None


if __name__ == "__main__":
    for each in modules():
        run_examples(each)
