"""A benchmark's result, for reading."""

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


def _row(name: str, instructions: float) -> str:
    return f"  {name:<24}{instructions:>10,.0f}"


def _parts(title: str, total: float, parts: dict[str, float]) -> list[str]:
    return [_row(title, total), *(_row(f"  {_NAMES[name]}", cost) for name, cost in parts.items())]


def target_lines(cost: Cost) -> list[str]:
    firmware, constructed = cost.firmware, cost.worst_constructed_window
    signal = "synthetic EEG" if cost.synthetic else "the input"
    return [
        f"{cost.target}, emulated: {cost.windows} windows of {signal}, {cost.window} samples long "
        f"and {cost.hop} apart",
        "Instructions a sample and channel",
        *_parts("kernels", cost.instructions_per_sample, cost.parts),
        *_parts("whole firmware", firmware.instructions_per_sample, firmware.parts),
        "Most instructions",
        _row("a window of this signal", cost.worst_window),
        *([] if constructed is None else [_row("a constructed window", constructed)]),
        _row("a slice", cost.longest_slice),
        f"At an assumed {firmware.cycles_per_instruction:g} cycles an instruction, and "
        f"{firmware.rate:g} Hz",
        f"  {firmware.load:.1%} of {firmware.megahertz} MHz for {firmware.channels} "
        f"channel{'s' * (firmware.channels != 1)}; {firmware.channels_per_mhz:.2f} channels a MHz",
        "Every result agrees with numpy." if cost.ok else "FAILED: results differ from numpy's.",
    ]
