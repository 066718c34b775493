"""The parts of a START command that say what is measured, on which windows, and what for."""

import dataclasses
import math
from collections.abc import Sequence
from typing import Any

from cortexity.base._channels import Channel, choose, eeg_among
from cortexity.base._checks import check_range
from cortexity.link._kinds import with_kinds
from cortexity.link._messages import MAX_U16, NO_DETECTOR, Config, GridConfig, Identity, Options
from cortexity.measures._descriptor import Q16, Measure, Request, Value
from cortexity.measures._descriptors import (
    DETECTOR_MEASURES,
    MEASURES,
    VALUES,
    clip_tolerance_of,
    mask_of,
    measures_in,
    with_needs,
)
from cortexity.measures._seizure_model import CHANNELS_A_VOTE, SeizureModel
from cortexity.measures.on_device._seizure_score import NAME as SCORE
from cortexity.measures.on_device._state import classes_in
from cortexity.native import lib
from cortexity.reference._arguments import check_choice
from cortexity.reference._rules import EQUAL, RuleLimits
from cortexity.reference._seizures import Limits
from cortexity.settings._settings import SEIZURE, Detector, Rule, Settings, clip_notice


def limits_of(detector: Detector, rate: float, window: int, hop: int, channels: int) -> Limits:
    def windows(name: str, least: int = 0, overlap: int = 0) -> int:
        count = max(math.ceil((getattr(detector, name) * rate + overlap) / hop - 0.01), least)
        check_range(f"{name}, in hops,", count, 0, MAX_U16)
        return count

    return Limits(
        strong=round(math.log2(detector.strong) * Q16),
        weak=round(math.log2(detector.weak) * Q16),
        learn=windows("baseline_s", least=2),
        memory=windows("memory_s", least=2),
        # A burst shows in every window that it touches.
        strong_for=windows("duration_s", least=1, overlap=window),
        weak_for=windows("weak_duration_s", least=1, overlap=window),
        refractory=windows("refractory_s"),
        quorum=detector.channels or max(2, math.ceil(channels / CHANNELS_A_VOTE)),
    )


def _wanted(settings: Settings, identity: Identity) -> list[Measure]:
    judged = sum(
        {1 << VALUES[rule.measure].bit for rule in settings.rules if rule.measure in VALUES}
    )
    names = [*settings.measures, *(measure.name for measure in measures_in(judged))]
    if isinstance(settings.detector, Detector):
        if SCORE in names:
            raise ValueError(f"{SCORE} is the learned detector's, so leave --detector out")
        names += DETECTOR_MEASURES
    elif settings.detector:
        names.append(SCORE)
    if lacking := measures_in(mask_of(names) & ~identity.measures):
        raise ValueError(f"{identity.name} cannot measure {', '.join(m.name for m in lacking)}")
    return with_needs(names)


def _requests(
    config: Config, settings: Settings, wanted: list[Measure], channels: Sequence[Channel]
) -> dict[str, Request]:
    """Of every measure, wanted or not, since START's options have the fields of all."""
    signal = config.highpass / lib.CX_MICROHERTZ, config.notch / lib.CX_MICROHERTZ
    usual = Request({}, config.rate_hz, config.window, config.hop, *signal, False)
    usual = usual._replace(all_microvolts=all(channel.microvolts for channel in channels))
    requests = {name: usual._replace(options=settings._options_of(name)) for name in MEASURES}
    if isinstance(settings.detector, SeizureModel):
        requests[SCORE] = usual._replace(options={"model": settings.detector})
    for measure in wanted:
        if own := settings.grids.get(measure.name) or measure.grid(requests[measure.name]):
            for name in (measure.name, *measure.needs):
                requests[name] = requests[name]._replace(window=own[0], hop=own[1])
    return requests


def _grids(config: Config, requests: dict[str, Request], tolerance: float) -> list[GridConfig]:
    names: dict[tuple[int, int], list[str]] = {(config.window, config.hop): []}
    for name, request in requests.items():
        names.setdefault((request.window, request.hop), []).append(name)
    check_range("the number of different windows", len(names), 1, lib.CX_MAX_GRIDS)
    return [
        GridConfig(window, hop, mask_of(own), math.floor(tolerance * window))
        for (window, hop), own in names.items()
    ]


def _options(
    first: GridConfig, settings: Settings, requests: dict[str, Request], channels: Sequence[Channel]
) -> Options:
    fields: dict[str, Any] = {"clip_most": first.clip_most, "detector": NO_DETECTOR}
    for name, measure in MEASURES.items():
        fields |= measure.fields(requests[name], channels)
    if isinstance(settings.detector, Detector):
        if mask_of(DETECTOR_MEASURES) & ~first.measures:
            raise ValueError(
                f"the detector needs {', '.join(DETECTOR_MEASURES)} on its own windows"
            )
        rate = requests[DETECTOR_MEASURES[0]].rate
        fields["detector"] = limits_of(settings.detector, rate, *first[:2], eeg_among(channels))
    return Options(**fields)


def with_measures(
    config: Config,
    settings: Settings,
    identity: Identity,
    channels: Sequence[Channel],
    notices: list[str],
) -> Config:
    wanted = _wanted(settings, identity)
    requests = _requests(config, settings, wanted, channels)
    own = {measure.name: requests[measure.name] for measure in wanted}
    notices += dict.fromkeys(note for m in wanted for note in m.check(own[m.name]))
    tolerance = settings.clip_tolerance
    if tolerance is None:
        tolerance = clip_tolerance_of(own)
    if tolerance:
        notices.append(clip_notice(tolerance))

    first, *further = _grids(config, own, tolerance)
    config = dataclasses.replace(config, measures=first.measures)
    if tolerance or further or first.measures >> lib.CX_BASIC_MEASURES:
        config = dataclasses.replace(config, options=_options(first, settings, requests, channels))
    config = config.with_further_grids(further)
    for measure in wanted:
        if measure.without_block and not identity._takes(measure.tag):
            notices.append(f"{identity.name} {measure.without_block}")
        else:
            config = config.with_block(measure.tag, measure.pack(own[measure.name], channels))
    if settings.detector or any(measure.only_eeg for measure in wanted):
        config = with_kinds(config, identity, channels, notices)
    return config.with_rules([_rule(rule, config, channels) for rule in settings.rules])


def _rule(rule: Rule, config: Config, channels: Sequence[Channel]) -> RuleLimits:
    value = Value(SEIZURE, lib.CX_SEIZURE_RULE) if rule.measure == SEIZURE else VALUES[rule.measure]
    bit = lib.CX_MEASURE_SEIZURE_SCORE if rule.measure == SEIZURE else value.bit
    hop_s = config.grid_with(bit).hop / config.rate_hz

    def windows(name: str) -> int:
        count = math.ceil(getattr(rule, name) / hop_s - 1e-9)
        check_range(f"{name}, in hops,", count, 0, MAX_U16)
        return int(count)

    longest = 0
    if rule.longest_s is not None:  # a limit, so it is rounded down
        longest = math.floor(rule.longest_s / hop_s + 1e-9)
        check_range("longest_s, in hops,", longest, 1, MAX_U16, f"of {hop_s:.4g} s")
    back = rule.hysteresis if rule.above is None else -rule.hysteresis
    [position] = choose([channel.label for channel in channels], [rule.channel])
    threshold, above = rule.threshold, int(rule.above is not None)
    if rule.equals is not None:
        classes = classes_in(config.tagged(value.bit))
        check_choice("the rule's state", rule.equals, classes)
        threshold, above = classes.index(rule.equals), EQUAL
    return RuleLimits(
        measure=value.bit,
        channel=position,
        above=above,
        on=value.number(threshold, channels[position]),
        off=value.number(threshold + back, channels[position]),
        hold=windows("hold_s"),
        refractory=windows("refractory_s"),
        longest=longest,
    )
