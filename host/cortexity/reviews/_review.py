"""Opens a recording for review."""

import contextlib
import dataclasses
import html
import os
from functools import partial
from pathlib import Path
from typing import Any, Self

from cortexity.analysis._analyze import check_recipe
from cortexity.base._telling import telling
from cortexity.files._read import open_source, replay
from cortexity.files._source import Reading, chosen_once
from cortexity.live.web._access import TOKEN_VARIABLE
from cortexity.live.web._server import serving
from cortexity.measures._seizure_model import SeizureModel
from cortexity.models._detect import detect as find_seizures
from cortexity.report._reading import recipe_for
from cortexity.reviews._findings import Findings
from cortexity.reviews._marks import Marks, table_for
from cortexity.reviews._spool import SampleCopy
from cortexity.reviews._view import ReviewView
from cortexity.rig._serve import LOOPBACK
from cortexity.settings._settings import SEIZURE, Detector


class Review:
    """A page that `review` is serving. It is served until `close`, or the end of a `with` block.

    Attributes
    ----------
    url : str
        The address to open in a browser.
    events : pathlib.Path
        The table that holds the verdicts and marks. It is written at each change.
    notices : list of str
        What the reader left out or had to assume.
    """

    def __init__(
        self, url: str, events: Path, notices: list[str], resources: contextlib.ExitStack
    ) -> None:
        self.url, self.events, self.notices, self._resources = url, events, notices, resources

    def close(self) -> None:
        """Stops serving, and deletes the temporary copy of the samples."""
        self._resources.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Review at {self.url}>"

    def _repr_html_(self) -> str:
        return f'<a href="{html.escape(self.url)}" target="_blank">Open the review</a>'


@telling
def review(
    path: str | os.PathLike[str],
    *,
    events: str | os.PathLike[str] | None = None,
    detect: bool = True,
    detector: Detector | SeizureModel | None = None,
    host: str = LOOPBACK,
    port: int = 0,
    **choices: Any,
) -> Review:
    """Serves a page for looking through a recording, judging its alarms and marking spans.

    It returns once the page can be opened. The recording itself is never changed.

    Parameters
    ----------
    path : path
        Any file that `read` opens.
    events : path, optional
        The .tsv table for verdicts and marks. By default it lies beside the recording, under
        the same name. What it already holds is shown and kept.
    detect : bool
        Whether to search for seizures. A .cxr in which the device raised alarms shows those.
    detector : Detector or SeizureModel, optional
        Search with this, as `detect` does, even in such a .cxr.
    host : str
        The address to serve on. Beyond loopback, the page's address holds a token.
    port : int
        The port to serve on. 0 takes a free one.
    **choices
        How to read the file, as for `read`, and the measures, windows and filters of the trends,
        as for `analyze`. By default a .cxr has those of its device.

    Returns
    -------
    Review
    """
    path = Path(path)
    names = choices.keys() & {field.name for field in dataclasses.fields(Reading)}
    reading = {name: choices.pop(name) for name in names}
    source = chosen_once(open_source(path, Reading(**reading)), reading.get("channels"))
    marks = Marks(table_for(path, source.notices) if events is None else Path(events))
    if marks.path.exists() and marks.path.samefile(path):
        raise ValueError(f"{path} is the recording, so it cannot hold the marks")
    recorded = replay(path)
    recipe = recipe_for(recorded, choices)
    check_recipe(recipe, source.rate)
    has_alarms = recorded and any(note.text == SEIZURE for note in source.annotations)
    search = None
    if detect and (detector or not has_alarms):
        search = partial(find_seizures, path, detector=detector, **reading)

    with contextlib.ExitStack() as stack:
        token = os.environ.get(TOKEN_VARIABLE)
        server = stack.enter_context(serving(host, port, token, page="review.html"))
        spool = stack.enter_context(contextlib.closing(SampleCopy(source)))
        findings = Findings(path.name, source, recipe, search)
        stack.callback(findings.abandon)
        server.view = ReviewView(path, source, recipe, spool, findings, marks)
        return Review(server.url, marks.path, source.notices, stack.pop_all())
