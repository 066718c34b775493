"""brainflow:BOARD?serial_port=PORT as a source."""

import contextlib
import difflib
import weakref
from collections.abc import Iterator
from typing import Any, NamedTuple

from cortexity.base._checks import check_range
from cortexity.link._errors import LinkError
from cortexity.native import lib
from cortexity.simulation._signals import SignalLostError
from cortexity.sources.bridges._libraries import load_brainflow
from cortexity.sources.bridges._losses import Counter, Floats
from cortexity.sources.bridges._signal import (
    STEP_UV,
    bridged,
    check_source_rate,
    input_of,
    parse,
    step_option,
)

_BUFFER_S = 360
_OWN_OPTIONS = ("config", "step")
_REMEDIES = {
    "UNABLE_TO_OPEN_PORT_ERROR": "check the port's name, your right to it, and that it is free",
    "BOARD_NOT_READY_ERROR": "check that the board is on, and in reach",
    "INVALID_ARGUMENTS_ERROR": "give the options that it needs, as in ?serial_port=/dev/ttyUSB0",
    "ANOTHER_BOARD_IS_CREATED_ERROR": "close the other connection to it",
}


class _Known(NamedTuple):
    """What BrainFlow's description of a board leaves out."""

    counter: Counter | None = None
    step_uv: float | None = None
    bits: int = 24


_CYTON_STEP_UV = 4.5e6 / 24 / (2**23 - 1)
_MUSE = _Known(Counter(2**16, samples=12), 125 / 256, bits=12)
_KNOWN = {
    "synthetic": _Known(Counter(256)),
    "cyton": _Known(Counter(256), _CYTON_STEP_UV),
    "cyton_daisy": _Known(Counter(256, step=2), _CYTON_STEP_UV),
    "muse_2016": _MUSE,
    "muse_2": _MUSE,
    "muse_s": _MUSE,
}


def _board(shim: Any, name: str) -> tuple[str, int]:
    boards = {
        board.name.replace("_BOARD", "").lower(): board.value
        for board in shim.BoardIds
        if board.name != "NO_BOARD"
    }
    plain = name.lower().replace("-", "_").replace("_board", "")
    for known, number in boards.items():
        if plain == known or name == str(number):
            return known, number
    choices = difflib.get_close_matches(plain, boards) or sorted(boards)
    raise ValueError(f"BrainFlow has no board {name!r}; choose {', '.join(choices)}")


def _fill(shim: Any, parameters: Any, options: dict[str, str]) -> None:
    for key, value in options.items():
        if key == "master_board":
            parameters.master_board = _board(shim, value)[1]
        elif isinstance(getattr(parameters, key, None), int):
            check_range(key, int(value) if value.isdecimal() else value, 0, 2**31 - 1)
            setattr(parameters, key, int(value))
        elif key not in _OWN_OPTIONS:
            setattr(parameters, key, value)


def _release(shim: Any, session: Any) -> None:
    with contextlib.suppress(shim.BrainFlowError):
        session.release_session()


class BrainFlowSource:
    def __init__(self, source: str) -> None:
        self._source = source
        self._shim = shim = load_brainflow()
        parameters = shim.BrainFlowInputParams()
        name, options = parse(source, [*vars(parameters), *_OWN_OPTIONS])
        kind, number = _board(shim, name)
        _fill(shim, parameters, options)
        self.name = f"BrainFlow {kind}"
        if kind in ("playback_file", "streaming"):
            if "master_board" not in options:
                raise ValueError(f"{source} needs the board that made the data: master_board=NAME")
            kind = _board(shim, options["master_board"])[0]
        with self._failing("describe"):
            self._layout = shim.BoardShim.get_board_descr(_board(shim, kind)[1])
        self._describe(kind, step_option(options))
        # A BoardShim that is collected ends any session with its parameters, even another's.
        tame = type("Session", (shim.BoardShim,), {"__del__": lambda _: None})
        self._session = tame(number, parameters)
        with contextlib.ExitStack() as stack, self._failing("open"):
            self._session.prepare_session()
            self._release = weakref.finalize(self, _release, shim, self._session)
            stack.callback(self.close)
            if config := options.get("config"):
                self._session.config_board(config)
            stack.pop_all()

    def _describe(self, kind: str, step_uv: float | None) -> None:
        self._rows = self._layout.get("eeg_channels")
        if not self._rows:
            raise ValueError(f"{self._source} has no EEG channel; choose another board")
        self.rate = float(self._layout["sampling_rate"])
        check_source_rate(self._source, self.rate)
        known = _KNOWN.get(kind, _Known())
        self.counter = known.counter
        self.synthetic = kind == "synthetic"
        labels = self._layout.get("eeg_names", "").split(",")
        if len(labels) != len(self._rows) or not all(labels):
            labels = [f"CH{number + 1}" for number in range(len(self._rows))]
        step, bits = step_uv or known.step_uv or STEP_UV, 24 if step_uv else known.bits
        self.inputs = tuple(input_of(label, step, bits=bits) for label in labels)
        self.notices = []
        if step != known.step_uv:
            self.notices.append(f"samples are rounded to steps of {step:g} µV")
        if not self.counter:
            self.notices.append("this board's lost samples are judged by time stamps alone")

    @contextlib.contextmanager
    def _failing(self, doing: str) -> Iterator[None]:
        try:
            yield
        except self._shim.BrainFlowError as error:
            code = self._shim.BrainFlowExitCodes(error.exit_code).name
            remedy = _REMEDIES.get(code, "see BrainFlow's manual for this board")
            raise LinkError(f"cannot {doing} {self._source} ({code}); {remedy}") from error

    def start(self) -> None:
        with self._failing("start"):
            self._session.start_stream(round(_BUFFER_S * self.rate))

    def read(self) -> tuple[Floats, Floats, Floats]:
        try:
            table = self._session.get_board_data()
        except self._shim.BrainFlowError as error:
            raise SignalLostError(lib.CX_END_GONE) from error
        stamps, numbers = self._layout["timestamp_channel"], self._layout["package_num_channel"]
        return table[self._rows], table[stamps], table[numbers]

    def stop(self) -> None:
        with contextlib.suppress(self._shim.BrainFlowError):  # a board that has gone cannot be told
            self._session.stop_stream()

    def close(self) -> None:
        self._release()


BRAINFLOW = bridged("brainflow:BOARD", lambda request: BrainFlowSource(request.source))
