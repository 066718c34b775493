"""Turns a user's settings into the numbers of a START command for one device."""

import math
import secrets
from collections.abc import Sequence

from cortexity.base._channels import Channel, step_of
from cortexity.base._checks import check_range, check_rate
from cortexity.link._budget import check_budget
from cortexity.link._errors import RefusedError
from cortexity.link._measures_plan import with_measures
from cortexity.link._messages import MAX_U16, SPOTS, STATES, ChannelConfig, Config, Identity
from cortexity.measures._descriptors import measures_in
from cortexity.native import SIGNALS, THRESHOLDS, TIES, lib
from cortexity.settings._settings import SENDS, Settings

_BLOCK_S = 0.1
_STATES_S = 10.0
_SETTINGS_BY_TAG = {
    lib.CX_TAG_GRIDS: "grids, which give a measure a window of its own",
    lib.CX_TAG_RULES: "more than one rule, or longest_s",
    lib.CX_TAG_SPOTS: "prove_every",
}
FLAT_S = 1.0
_SETTLING_TIME_CONSTANTS = 3
_SECTION_SETTLING_S = 0.25  # three time constants of the notch, the slower section


def _microhertz(hertz: float) -> int:
    # Out-of-range values stay out of range, for the device to refuse, and never become 0 or "off".
    return max(round(min(hertz * lib.CX_MICROHERTZ, 2**32 - 1)), 1) if hertz else 0


def corner_notice(name: str, hertz: float, rate: float) -> str:
    return (
        f"the {hertz:g} Hz {name} is left out: it is above {lib.CX_MAX_CORNER_PERCENT} % of the "
        f"rate, {rate:g} Hz"
    )


def _corner(name: str, hertz: float, rate: int, notices: list[str]) -> int:
    if _microhertz(hertz) <= rate // 100 * lib.CX_MAX_CORNER_PERCENT:
        return _microhertz(hertz)
    notices.append(corner_notice(name, hertz, rate / lib.CX_MICROHERTZ))
    return 0


def _artefact_steps(channel: Channel, limit_uv: float) -> int:
    if not (channel.microvolts and channel.scale and limit_uv):
        return 0
    return max(round(min(limit_uv / step_of(channel), MAX_U16)), 1)


def settling_s(highpass: float, has_sections: bool) -> float:
    slowest = _SETTLING_TIME_CONSTANTS / (2 * math.pi * highpass) if highpass else 0.0
    return max(slowest, _SECTION_SETTLING_S if has_sections else 0.0)


def _with_proof(config: Config, settings: Settings, identity: Identity) -> Config:
    """Asks for what the proof needs beyond the samples and the windows."""
    remembers = settings.rules or settings.detector
    if remembers and identity._takes(lib.CX_TAG_STATES):
        windows = math.ceil(_STATES_S * config.rate_hz / config.hop)
        config = config.with_block(lib.CX_TAG_STATES, STATES.pack(windows))
    if settings.prove_every:
        period = settings.prove_every * math.lcm(*(grid.hop for grid in config.grids))
        check_range("prove_every, in samples,", period, 1, 2**32 - 1)
        span = max(grid.window for grid in config.grids)
        config = config.with_block(lib.CX_TAG_SPOTS, SPOTS.pack(period, span))
    return config


def _check_blocks(config: Config, identity: Identity) -> None:
    """A device would pass over a block that it does not know."""
    for tag, _ in config.blocks:
        if not identity._takes(tag):
            setting = (
                _SETTINGS_BY_TAG.get(tag) or f"these options of {measures_in(1 << tag)[0].name}"
            )
            raise RefusedError(
                f"{identity.name} does not take {setting}; its firmware is older, or was built "
                "without that"
            )
    if (size := len(config.pack())) > (most := identity.max_payload + identity.start_room):
        raise RefusedError(
            f"these settings take {size} bytes, and {identity.name} takes {most}; choose fewer "
            "channels, measures or rules"
        )


def rows_per_frame(identity: Identity, channels: int) -> int:
    fitting = (identity.max_payload - lib.CX_SAMPLES_HEAD) // (lib.CX_COUNT_SIZE * channels)
    return int(max(min(fitting, identity.queue_rows // 2), 1))


def plan(
    settings: Settings,
    identity: Identity,
    inputs: Sequence[tuple[int, Channel]],
    *,
    source: int,
    rate: float,
    length: int,
) -> tuple[Config, list[str]]:
    """The configuration, and a notice of each thing in `settings` that it departs from."""
    check_rate(rate)
    if len(inputs) > identity.max_channels:
        raise ValueError(
            f"{len(inputs)} channels were chosen, but {identity.name} takes at most "
            f"{identity.max_channels}; choose fewer channels"
        )
    if SIGNALS[settings.signal] and not (identity.has_test_signals and source == lib.CX_SOURCE_ADC):
        raise ValueError(f"only an ADS1299 has the signal {settings.signal!r}")
    notices: list[str] = []
    microhertz = _microhertz(rate)
    lowpass = _corner("low-pass", settings.lowpass, microhertz, notices)
    notch = _corner("notch", settings.notch, microhertz, notices)
    block = rows_per_frame(identity, len(inputs))
    config = Config(
        stream=secrets.randbits(16),
        source=source,
        send=SENDS[settings.send] | lib.CX_SEND_COMPRESSED,
        first_index=0,
        length=length,
        rate=microhertz,
        highpass=_microhertz(settings.highpass),
        lowpass=lowpass,
        notch=notch,
        window=settings.window,
        hop=settings.hop,
        measures=0,
        threshold=THRESHOLDS[settings.threshold],
        ties=TIES[settings.ties],
        kmin=settings.kmin,
        kmax=settings.kmax,
        settle=math.ceil(min(settling_s(settings.highpass, lowpass + notch > 0) * rate, MAX_U16)),
        flat_run=min(round(FLAT_S * rate), settings.window),
        block=block if source == lib.CX_SOURCE_HOST else min(block, round(_BLOCK_S * rate)),
        signal=SIGNALS[settings.signal],
        channels=tuple(
            ChannelConfig(number, c.shift, c.low, c.high, _artefact_steps(c, settings.artefact_uv))
            for number, c in inputs
        ),
    )
    channels = [channel for _, channel in inputs]
    config = with_measures(config, settings, identity, channels, notices)
    config = _with_proof(config, settings, identity)
    _check_blocks(config, identity)
    if settings.rules and not identity.has_trigger:
        notices.append(f"{identity.name} has no trigger pin, so the rule is only reported")
    return config, notices + check_budget(config, identity)
