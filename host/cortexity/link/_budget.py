"""Whether a stream fits the device's UART."""

import math

from cortexity.link._errors import RefusedError
from cortexity.link._messages import Config, Identity
from cortexity.native import lib

BITS_A_BYTE = 10  # with the start and stop bits
_FRAMING = lib.CX_FRAME_HEAD + lib.CX_FRAME_CRC + 3
_STEP_BITS = 16  # what a compressed sample of a noisy 24-bit recording takes
_CHECKPOINT_ENTRY, _BATCH_HEAD = 41, 16


def bytes_a_second(config: Config, step_bits: int) -> float:
    channels, rate = len(config.channels), config.rate_hz
    total = 0.0
    sent = 1.0 if config.sends_samples else 0.0  # the share of the samples
    spacing = max(config.hop, lib.CX_MIN_CHECKPOINT_SPACING)
    if config.spot_period:
        spacing = config.spot_period
        sent = min(max(grid.window for grid in config.grids) / spacing, 1.0)
    if sent:
        frames = 1 / config.block
        if config.sends_windows:  # a window's end cuts a block short
            frames = math.ceil(config.hop / config.block) / config.hop
        first_rows = channels * (8 * lib.CX_COUNT_SIZE + lib.CX_RICE_PARAMETER_BITS - step_bits) / 8
        framing = frames * (_FRAMING + lib.CX_SAMPLES_HEAD + first_rows)
        total += sent * (channels * step_bits / 8 + framing)
    if config.sends_windows:
        for grid in config.grids:
            entry = 2 + 4 * grid.measures.bit_count()
            total += (_FRAMING + _BATCH_HEAD + channels * entry) / grid.hop
    if sent and config.sends_windows:
        total += (_FRAMING + _BATCH_HEAD + channels * _CHECKPOINT_ENTRY) / spacing
    return total * rate


def check_budget(config: Config, identity: Identity) -> list[str]:
    """Refuses an ADC's stream that cannot fit, and gives a notice for one that may not."""
    if not identity.baud or config.source != lib.CX_SOURCE_ADC:
        return []
    capacity = identity.baud / BITS_A_BYTE
    adc_bits = max((entry.high - entry.low).bit_length() for entry in config.channels)
    step_bits = min(adc_bits, _STEP_BITS)
    if (needed := bytes_a_second(config, step_bits)) > capacity:
        raw = f"{step_bits} bits a sample after compression, and " if config.sends_samples else ""
        raise RefusedError(
            f"{len(config.channels)} channels at {config.rate_hz:g} Hz, with {raw}a hop of "
            f"{config.hop}, need {needed:.0f} bytes a second with their frames, and "
            f"{identity.baud} baud carries {capacity:.0f}; choose fewer channels, a lower rate, a "
            "longer hop or --send windows, or build for a higher --baud"
        )
    if bytes_a_second(config, adc_bits) > capacity:
        return [f"this fits {identity.baud} baud only compressed, so heavy noise would cause gaps"]
    return []


def line_notices(config: Config, capacity: float | None) -> list[str]:
    """For a line that carries less than its device knows, as a radio may."""
    if capacity is None or (needed := bytes_a_second(config, _STEP_BITS)) <= capacity:
        return []
    return [
        f"this stream needs up to {needed:.0f} bytes a second, and the line carries "
        f"{capacity:.0f}, so expect gaps; choose fewer channels, or --send windows"
    ]
