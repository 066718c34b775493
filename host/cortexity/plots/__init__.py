"""Figures fit for a paper. See docs/reports.md.

Each function draws on `ax`, or else on a new figure one column wide, and returns the axes. A
notebook shows the figure, and so does `plt.show()`. None needs a display or changes matplotlib's
settings.
"""

import lazy_loader

from cortexity.base._extras import require

require("matplotlib")
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
