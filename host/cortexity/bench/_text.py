"""A benchmark's result, for reading."""

from cortexity.base._summaries import counted
from cortexity.bench._target import Cost

_NAMES = {
    "median": "median",
    "lz": "Lempel-Ziv",
    "higuchi": "Higuchi",
    "sampling": "reading the ADC",
    "filter_and_frames": "filter and frames",
    "uart": "UART",
    "kernels": "kernels",
    "other_window_work": "other work on windows",
}


def _row(name: str, instructions: float, goal: int | None = None) -> str:
    row = f"  {name:<28}{instructions:>10,.0f}"
    if goal is None:
        return row
    return f"{row}   goal {goal:,}" if instructions <= goal else f"{row}   goal {goal:,}: missed"


def _parts(parts: dict[str, float]) -> list[str]:
    return [_row(f"  {_NAMES[name]}", cost) for name, cost in parts.items()]


def target_lines(cost: Cost) -> list[str]:
    firmware, goals = cost.firmware, cost.goals
    signal = "synthetic EEG" if cost.synthetic else "the input"
    lines = [
        f"{cost.target}, emulated: {counted(cost.windows, 'window')} of {signal}, "
        f"{cost.window} samples long and {cost.hop} apart",
        "Instructions a sample and channel",
        _row("kernels", cost.instructions_per_sample, goals.get("kernels")),
        *_parts(cost.parts),
        _row("whole firmware", firmware.instructions_per_sample, goals.get("firmware")),
        *_parts(firmware.parts),
        _row("cx_lz_count and cx_higuchi", cost.plain_calls, goals.get("plain_calls")),
    ]
    if cost.depth is not None:
        lines.append(_row("depth with suppression", cost.depth, goals.get("depth")))
    lines += ["Most instructions", _row("a window of this signal", cost.worst_window)]
    if cost.worst_constructed_window is not None:
        lines.append(_row("a constructed window", cost.worst_constructed_window))
    return [
        *lines,
        _row("a slice", cost.longest_slice),
        f"At an assumed {firmware.cycles_per_instruction:g} cycles an instruction, and "
        f"{firmware.rate:g} Hz",
        f"  {firmware.load:.1%} of {firmware.megahertz} MHz for "
        f"{counted(firmware.channels, 'channel')}; {firmware.channels_per_mhz:.2f} channels a MHz",
        "Every result agrees with numpy." if cost.ok else "FAILED: results differ from numpy's.",
    ]
