"""EEG complexity beside the electrode, proved against numpy.

The names in `__init__.pyi` are public, and each is imported when it is first used. So are those of
`cortexity.reference`, `cortexity.plots` and `cortexity.testing`. The rest is private.
"""

import lazy_loader

from cortexity._version import VERSION

__version__ = VERSION
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
