"""Turns a user's settings into the numbers of a START command for one device."""

import dataclasses
import math
import secrets
from collections.abc import Sequence

from cortexity.base._channels import Channel, choose, step_of
from cortexity.base._checks import check_range, check_rate
from cortexity.link._budget import check_budget
from cortexity.link._extras_plan import measures_of, with_extras
from cortexity.link._messages import MAX_U16, ChannelConfig, Config, Identity
from cortexity.measures._descriptors import MEASURES, Measure
from cortexity.native import SIGNALS, THRESHOLDS, TIES, lib
from cortexity.settings._settings import SEIZURE, SENDS, Rule, Settings

_BLOCK_S = 0.1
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
    return max(slowest, _SECTION_SETTLING_S * has_sections)


def _with_rule(config: Config, rule: Rule, channels: list[Channel]) -> Config:
    def windows(name: str, seconds: float) -> int:
        count = math.ceil(seconds * config.rate_hz / config.hop - 1e-9)
        check_range(f"{name}, in hops,", count, 0, MAX_U16)
        return count

    back = rule.hysteresis if rule.above is None else -rule.hysteresis
    measure = Measure(lib.CX_SEIZURE_RULE) if rule.measure == SEIZURE else MEASURES[rule.measure]
    [position] = choose([channel.label for channel in channels], [rule.channel])
    return dataclasses.replace(
        config,
        rule_measure=measure.bit,
        rule_channel=position,
        rule_above=int(rule.above is not None),
        rule_on=measure.number(rule.threshold, channels[position]),
        rule_off=measure.number(rule.threshold + back, channels[position]),
        rule_hold=windows("hold_s", rule.hold_s),
        rule_refractory=windows("refractory_s", rule.refractory_s),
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
        measures=measures_of(settings, identity),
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
    config = with_extras(config, settings, channels, notices)
    if settings.rule:
        config = _with_rule(config, settings.rule, channels)
        notices += [f"{identity.name} has no trigger pin, so the rule is only reported"] * (
            not identity.has_trigger
        )
    return config, notices + check_budget(config, identity)
