"""Run where no extra is installed: imports every module, and runs its docstrings' examples."""

import contextlib
import doctest
import importlib
import pkgutil

import cortexity
from cortexity.base._extras import MissingExtraError
from cortexity.cli._arguments import build_parser

# These run only in a build, as a program, or under pytest.
_APART = ("cortexity.native.build", "cortexity.__main__", "cortexity.testing")


def module_names():
    found = pkgutil.walk_packages(cortexity.__path__, "cortexity.", onerror=lambda _: None)
    return [info.name for info in found if not info.name.startswith(_APART)]


def bare_module(name):
    """A private module may import an extra at its top, if the public ones import it late."""
    try:
        return importlib.import_module(name)
    except MissingExtraError:
        return None
    except ModuleNotFoundError:
        if "._" not in name:
            raise
        return None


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
    build_parser()
    for public in cortexity.__all__:
        with contextlib.suppress(MissingExtraError):
            getattr(cortexity, public)
    for each in filter(None, map(bare_module, module_names())):
        run_examples(each)
