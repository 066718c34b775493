"""The host's benchmark as Markdown, whose columns also line up in a terminal."""

import textwrap

from cortexity.base._summaries import counted
from cortexity.bench._files import FileRun
from cortexity.bench._host import Speed


def _figure(value: float) -> str:
    return f"{value:.0f}" if value >= 9.95 else f"{value:.1f}"


def _time(microseconds: float) -> str:
    if microseconds >= 999_500:
        return f"{_figure(microseconds / 1e6)} s"
    if microseconds >= 999.5:
        return f"{_figure(microseconds / 1000)} ms"
    return f"{_figure(microseconds)} µs"


def _times(ratio: float | None) -> str:
    return "" if ratio is None else f"{_figure(ratio)} ×"


def _goal(goal: str, is_met: bool) -> str:
    return goal if is_met else f"{goal}: missed"


def _beside(row: FileRun) -> list[str]:
    if row.beside_s is None or row.ratio is None:
        return ["", "", "", ""]
    goal = _goal(f"{row.at_least:g} ×", row.ratio >= row.at_least)
    return [row.beside, _time(row.beside_s * 1e6), _times(row.ratio), goal]


def _table(heading: list[str], rows: list[list[str]]) -> list[str]:
    if not rows:
        return []
    widths = [max(map(len, column)) for column in zip(heading, *rows, strict=True)]
    rule = ["-" * width for width in widths]
    cells = (map(str.ljust, row, widths) for row in (heading, rule, *rows))
    return ["", *(f"| {' | '.join(row)} |" for row in cells)]


def host_lines(speed: Speed) -> list[str]:
    versions = ", ".join(f"{name} {version}" for name, version in speed.versions.items())
    setting = (
        f"{speed.processor}, {counted(speed.cores, 'core')}, "
        f"{speed.system}, {speed.kernels} kernels. {versions}. {speed.windows} windows of "
        f"{speed.window} samples of {'synthetic' if speed.synthetic else 'recorded'} EEG; "
        f"the best of {counted(speed.rounds, 'round')}."
    )
    peers = [
        [
            *(row.work, row.beside, _time(row.peer_batch_us), _time(row.batch_us)),
            *(_times(row.ratio), _times(row.call_ratio)),
            _goal(f"{row.at_least:g} ×", row.ratio >= row.at_least),
        ]
        for row in speed.peers
    ]
    calls = [
        [
            *(row.work, _time(row.batch_us), _time(row.call_us)),
            _goal(f"{row.at_most_us:g} µs more", row.extra_us <= row.at_most_us),
            _times(row.gain_from_cores),
        ]
        for row in speed.calls
    ]
    start = [
        [
            *(_time(row.ours_ms * 1e3), _time(row.numpy_ms * 1e3), f"{row.ratio:.2f} ×"),
            _goal(f"{row.at_most:g} ×", row.ratio <= row.at_most),
        ]
        for row in filter(None, [speed.start])
    ]
    commands = [
        [
            *(f"`{row.command}`", f"{row.signal_s:g} s", f"{row.elapsed_s:.1f} s"),
            f"{row.processor_s:.1f} s" if row.processor_s else "",
            _times(row.times_real_time),
            _goal(f"{row.at_least:g} ×", row.times_real_time >= row.at_least),
        ]
        for row in speed.commands
    ]
    files = [
        [
            *(row.work, f"{row.signal_s:g} s", _time(row.ours_s * 1e6)),
            *_beside(row),
        ]
        for row in speed.files
    ]
    return [
        *textwrap.wrap(setting, 100),
        *_table(["Work", "Beside", "Theirs", "Ours", "Faster", "Call by call", "Goal"], peers),
        *_table(["Work", "In a batch", "One call", "Goal", "All cores"], calls),
        *_table(["Import and first result", "Importing numpy", "Ratio", "Goal"], start),
        *_table(["On synthetic EEG", "Signal", "Took", "Processor", "Real time", "Goal"], commands),
        *_table(
            ["8 channels from EDF", "Signal", "Ours", "Beside", "Theirs", "Faster", "Goal"], files
        ),
    ]
