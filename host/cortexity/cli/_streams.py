"""What the commands that follow a stream share."""

import contextlib
import dataclasses
import json
import signal
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol, TextIO

from cortexity.base._events import Event
from cortexity.cli._alarm_options import add_on_alarm
from cortexity.cli._lsl_options import add_lsl, lsl_name
from cortexity.cli._measure_options import filters_turned_off
from cortexity.cli._output import Spool, spooled_output, unfiltered
from cortexity.cli._shared import given_for, tell
from cortexity.cli._web import add_web, page, stay_up, wants_page
from cortexity.link._device import Device
from cortexity.link._receiver import LEFT_RUNNING
from cortexity.live import _words as words
from cortexity.live._alarm_command import AlarmCommand
from cortexity.live._keyboard import WaitingMarkers, marking_keys
from cortexity.live._lsl import LslOutlet
from cortexity.live._plain import PlainView
from cortexity.measures._seizure_model import SeizureModel
from cortexity.proof._follow import Follower, Report
from cortexity.rig._job import Job, opened
from cortexity.settings._settings import Settings
from cortexity.simulation._synthetic import state_at

if TYPE_CHECKING:
    from cortexity.live.web._server import Server


class View(Protocol):
    def show(self, events: list[Event]) -> None: ...

    def close(self) -> None: ...


def job_for(args: Namespace, **defaults: Any) -> Job:
    changes = given_for(Settings, args) | filters_turned_off(args)
    changes.pop("rate", None)  # the job's, since a file may have its own
    if args.detect:
        changes = {"detector": SeizureModel.load()} | changes
    for measure, option, value in args.set or []:
        changes.setdefault("options", {}).setdefault(measure, {})[option] = value
    return Job(changes=changes, **defaults | given_for(Job, args))


def add_outlets(parser: ArgumentParser) -> None:
    add_web(parser)
    add_on_alarm(parser)
    add_lsl(parser)


def has_outlets(args: Namespace) -> bool:
    """Whether others follow the stream, and so expect it in real time."""
    return wants_page(args) or lsl_name(args) is not None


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

    with _handling(signal.SIGINT, catch), _handling(signal.SIGTERM, catch):
        yield caught


@contextlib.contextmanager
def _handling(number: int, handler: Callable[[int, Any], object]) -> Iterator[None]:
    previous = signal.signal(number, handler)
    try:
        yield
    finally:
        signal.signal(number, previous)


@contextlib.contextmanager
def _noting_hang_ups() -> Iterator[list[int]]:
    """A terminal that goes away, as when SSH drops, does not kill us. `nohup` is respected."""
    noted: list[int] = []
    hang_up = getattr(signal, "SIGHUP", None)
    with contextlib.ExitStack() as stack:
        if hang_up and signal.getsignal(hang_up) != signal.SIG_IGN:
            stack.enter_context(_handling(hang_up, lambda number, _: noted.append(number)))
        yield noted


def _views(
    args: Namespace,
    job: Job,
    feed: object,
    follower: Follower,
    marks: WaitingMarkers,
    server: "Server | None",
) -> Iterator[View]:
    caption = state_at if job.is_synthetic else None
    if command := getattr(args, "on_alarm", None):
        yield AlarmCommand(follower, command, tell)
    if server and isinstance(feed, Device):
        from cortexity.live.web._recorder import Recorder
        from cortexity.live.web._view import WebView

        recorder = Recorder(feed, args.record_folder or Path(), job.record)
        server.view = WebView(follower, caption, marks, recorder)
        tell(f"the live page is at {server.url}")
        yield server.view
    if watched(args):
        from cortexity.live._terminal import TerminalView

        yield TerminalView(follower, unfiltered(sys.stdout), caption)
    else:
        yield PlainView(follower, _output(args), caption)


def _output(args: Namespace) -> TextIO:
    return sys.stderr if args.json else sys.stdout


def _to_the_end(
    args: Namespace, job: Job, server: "Server | None", spools: list[Spool], must_prove: bool
) -> tuple[Report, bool]:
    """The report, and whether a signal stopped the stream."""
    name = lsl_name(args)
    with (
        _noting_hang_ups() as hung_up,
        opened(job, must_prove=must_prove) as feed,
        contextlib.ExitStack() as stack,
    ):
        follower, marks = Follower(feed), WaitingMarkers()
        for spool in spools:
            spool.may_drop = isinstance(feed, Device) and feed._running().receiver.is_timed
        caught = [] if must_prove else stack.enter_context(_stopping_on_signals())
        for notice in follower.stream.notices:
            tell(notice)
        print(words.title(follower.stream), file=_output(args), flush=True)
        outlet = None
        if name and isinstance(feed, Device):
            outlet = stack.enter_context(LslOutlet(feed, name))
            tell(f"publishing {name}, {name}-measures and {name}-markers on LSL")
        wanted = (
            _views(args, job, feed, follower, marks, server)
            if watched(args) or not must_prove
            else []
        )
        views = [stack.enter_context(contextlib.closing(view)) for view in wanted]
        if not must_prove:
            stack.enter_context(marking_keys(marks))
        for events in follower:
            while marks and isinstance(feed, Device) and not feed.health.ended:
                text, at = marks.popleft()
                feed.mark(text, at=at)
            if outlet:
                outlet.publish(events)
            for view in views:
                view.show(events)
            if not isinstance(feed, Device):
                continue
            is_recorded = feed._running().is_recorded  # by --record, or from the page
            for spool in spools:
                spool.outlives_reader |= is_recorded
            if caught or (hung_up and not is_recorded):
                feed._stop_or_leave()
    report = follower.report(must_prove=must_prove, max_loss=getattr(args, "max_loss", None))
    return report, bool(caught or hung_up)


def follow(args: Namespace, job: Job, *, must_prove: bool) -> int:
    # The page comes first, so that a port in use leaves no recording behind.
    with page(args) as server, spooled_output(outlives_reader=bool(job.record)) as spools:
        report, was_stopped = _to_the_end(args, job, server, spools, must_prove)
        print("\n".join(words.summary(report)), file=_output(args), flush=True)
        if report.ended == LEFT_RUNNING:
            print("The stream is left running on the device", file=_output(args), flush=True)
        if args.json:
            print(json.dumps(dataclasses.asdict(report), allow_nan=False), flush=True)
        if server and watched(args) and not was_stopped:
            stay_up()
        elif server:
            server.say_farewell()
    return 0 if report.ok else 1
