"""What the commands that follow a stream share."""

import contextlib
import dataclasses
import json
import signal
import sys
from argparse import Namespace
from collections import deque
from collections.abc import Iterator
from typing import Any, Protocol

from cortexity.cli._shared import given_for, tell
from cortexity.link._device import Device
from cortexity.link._events import Event
from cortexity.link._settings import Settings
from cortexity.rig._follow import Follower
from cortexity.rig._job import Job, opened
from cortexity.simulation._synthetic import state_at
from cortexity.views import _words as words
from cortexity.views._keyboard import key_presses
from cortexity.views._plain import PlainView


class View(Protocol):
    def show(self, events: list[Event]) -> None: ...

    def close(self) -> None: ...


def job_for(args: Namespace, **defaults: Any) -> Job:
    changes = given_for(Settings, args)
    changes.pop("rate", None)  # the job's, since a file may have its own
    return Job(changes=changes, **defaults | given_for(Job, args))


def watched(args: Namespace) -> bool:
    return sys.stdout.isatty() and not args.json


@contextlib.contextmanager
def _stopping_on_signals() -> Iterator[list[int]]:
    """The first Ctrl-C lets the stream end in good order. The second does not wait."""
    caught: list[int] = []

    def catch(number: int, _: object) -> None:
        if caught:
            raise KeyboardInterrupt
        caught.append(number)

    previous = {number: signal.signal(number, catch) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield caught
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def _view(args: Namespace, job: Job, follower: Follower) -> View:
    caption = state_at if job.is_synthetic else None
    if watched(args):
        from cortexity.views._terminal import TerminalView  # rich is slow to import

        return TerminalView(follower, sys.stdout, caption)
    return PlainView(follower, sys.stderr if args.json else sys.stdout, caption)


def follow(args: Namespace, job: Job, *, must_prove: bool) -> int:
    output = sys.stderr if args.json else sys.stdout
    with opened(job, must_prove=must_prove) as feed, contextlib.ExitStack() as stack:
        follower = Follower(feed)
        caught = [] if must_prove else stack.enter_context(_stopping_on_signals())
        for notice in follower.stream.notices:
            tell(notice)
        print(words.title(follower.stream), file=output, flush=True)
        view = None
        if watched(args) or not must_prove:
            view = stack.enter_context(contextlib.closing(_view(args, job, follower)))
        pressed = stack.enter_context(key_presses()) if view and not must_prove else deque()
        for events in follower:
            while pressed and isinstance(feed, Device) and not feed.health.ended:
                key, pressed_at = pressed.popleft()
                feed.mark(f"key {key}", at=pressed_at)
            if view:
                view.show(events)
            if caught and isinstance(feed, Device):
                feed.stop()
    report = follower.report(must_prove=must_prove)
    print("\n".join(words.summary(report)), file=output)
    if args.json:
        print(json.dumps(dataclasses.asdict(report), allow_nan=False))
    return 0 if report.ok else 1
