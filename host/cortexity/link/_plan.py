"""Turns a user's settings into the numbers of a START command for one device."""

import dataclasses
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
from cortexity.measures._seizure_model import SeizureModel
from cortexity.native import SIGNALS, THRESHOLDS, TIES, lib
from cortexity.reference._features import MIN_RATE_HZ
from cortexity.settings._settings import SENDS, Detector, Settings

_BLOCK_S = 0.1
_STATES_S = 10.0
_DRIFT_UV = 300.0  # in half a second, shared by the channels: a loose reference
_SETTINGS_BY_TAG = {
    lib.CX_TAG_GRIDS: "grids, which give a measure a window of its own",
    lib.CX_TAG_RULES: "more than one rule, or longest_s",
    lib.CX_TAG_SPOTS: "prove_every",
}
FLAT_S = 1.0
_LOWPASS_FOR_HUM = 0.45  # of the rate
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


def with_hum_folded(
    lowpass: float, notch: float, rate: float, notices: list[str]
) -> tuple[float, float]:
    """The low-pass and the notch that remove hum which sampling has folded below half the rate."""
    highest = rate * lib.CX_MAX_CORNER_PERCENT / 100
    folded = abs(math.remainder(notch, rate)) if highest < notch < math.inf else 0.0
    if folded < lib.CX_MIN_NOTCH_UHZ / lib.CX_MICROHERTZ:
        return lowpass, notch
    told = f"at {rate:g} Hz, hum of {notch:g} Hz lies at {folded:.4g} Hz"
    if folded <= highest:
        notices.append(f"{told}, so the notch is put there")
        return lowpass, folded
    # No notch can be had at half the rate, but there a low-pass lets nothing through.
    lowpass = min(lowpass or math.inf, _LOWPASS_FOR_HUM * rate)
    notices.append(f"{told}, so a low-pass at {lowpass:.4g} Hz stands in for the notch")
    return lowpass, 0.0


def _with_a_detector_that_runs(
    settings: Settings, identity: Identity, rate: float, notices: list[str]
) -> Settings:
    if not isinstance(settings.detector, SeizureModel):
        return settings
    if not identity._takes(lib.CX_MEASURE_SEIZURE_SCORE):
        cause = f"{identity.name} lacks the learned detector"
    elif rate < MIN_RATE_HZ:
        cause = f"the learned detector needs a rate of {MIN_RATE_HZ} Hz"
    else:
        return settings
    notices.append(f"{cause}, so the amplitude rule is used, which finds fewer seizures")
    return dataclasses.replace(settings, detector=Detector())


def _artefact_steps(channel: Channel, limit_uv: float) -> int:
    if not (channel.microvolts and channel.scale and limit_uv):
        return 0
    return max(round(min(limit_uv / step_of(channel), MAX_U16)), 1)


def settling_s(highpass: float, has_sections: bool) -> float:
    slowest = _SETTLING_TIME_CONSTANTS / (2 * math.pi * highpass) if highpass else 0.0
    return max(slowest, _SECTION_SETTLING_S if has_sections else 0.0)


def _with_proof(config: Config, settings: Settings, identity: Identity) -> Config:
    """Asks for what the proof needs beyond the samples and the windows."""
    scores = config.all_measures >> lib.CX_MEASURE_SEIZURE_SCORE & 1
    remembers = settings.rules or settings.detector or scores
    if remembers and identity._takes(lib.CX_TAG_STATES):
        windows = math.ceil(_STATES_S * config.rate_hz / config.hop)
        config = config.with_block(lib.CX_TAG_STATES, STATES.pack(windows))
    if settings.prove_every:
        period = settings.prove_every * math.lcm(*(grid.hop for grid in config.grids))
        check_range("prove_every, in samples,", period, 1, 2**32 - 1)
        span = max(grid.window for grid in config.grids)
        config = config.with_block(lib.CX_TAG_SPOTS, SPOTS.pack(period, span))
    return config


def _with_reference_watched(config: Config, identity: Identity, channel: Channel) -> Config:
    """Wherever the device can do it."""
    on_leads = identity.has_test_signals and config.source == lib.CX_SOURCE_ADC
    if not (on_leads and identity._takes(lib.CX_TAG_REFERENCE) and channel.scale > 0):
        return config
    step = min(math.ceil(_DRIFT_UV / channel.scale), lib.CX_MAX_COUNT)
    watched = config.with_block(lib.CX_TAG_REFERENCE, step.to_bytes(4, "little"))
    return watched if len(watched.pack()) <= identity._longest_start else config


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
    if (size := len(config.pack())) > (most := identity._longest_start):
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
    settings = _with_a_detector_that_runs(settings, identity, rate, notices)
    lowpass_hz, notch_hz = with_hum_folded(settings.lowpass, settings.notch, rate, notices)
    lowpass = _corner("low-pass", lowpass_hz, microhertz, notices)
    notch = _corner("notch", notch_hz, microhertz, notices)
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
    if SIGNALS[settings.signal]:  # a test signal, a short or the current that measures impedance
        channels = [dataclasses.replace(channel, is_eeg=False) for channel in channels]
    config = with_measures(config, settings, identity, channels, notices)
    config = _with_proof(config, settings, identity)
    config = _with_reference_watched(config, identity, channels[0])
    _check_blocks(config, identity)
    if settings.rules and not identity.has_trigger:
        notices.append(f"{identity.name} has no trigger pin, so the rule is only reported")
    return config, notices + check_budget(config, identity)
