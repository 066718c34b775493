"""The part of a START command that is for the further measures and the seizure detector."""

import dataclasses
import math
from collections.abc import Sequence

from cortexity.base._channels import Channel, step_of
from cortexity.base._checks import check_range
from cortexity.link._messages import MAX_U16, Config, Extras, Identity
from cortexity.measures._depth_model import DepthModel, depth_notices
from cortexity.measures._descriptors import DETECTOR_MEASURES, MEASURES, Q16, measure_names
from cortexity.native import lib
from cortexity.reference._depth import grid, pull_of
from cortexity.reference._filters import Q30
from cortexity.reference._seizures import Limits
from cortexity.reference._suppression import THRESHOLD_UV, run_lengths
from cortexity.settings._settings import DEPTH_CLIP_TOLERANCE, Detector, Settings, clip_notice

_CHANNELS_A_VOTE = 6
_NO_DETECTOR = Limits(*[0] * len(Limits._fields))


def measures_of(settings: Settings, identity: Identity) -> int:
    names = {"checksum", *settings.measures}
    if settings.rule and settings.rule.measure in MEASURES:
        names.add(settings.rule.measure)
    if settings.detector:
        names.update(DETECTOR_MEASURES)
    if "lz" in names:
        names.add("phrases")
    if "depth" in names:
        names.add("suppression")
    mask = sum(1 << MEASURES[name].bit for name in names)
    if lacking := measure_names(mask & ~identity.measures):
        raise ValueError(f"{identity.name} cannot measure {', '.join(lacking)}")
    return mask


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
        quorum=detector.channels or max(2, math.ceil(channels / _CHANNELS_A_VOTE)),
    )


def _quiet(channel: Channel, threshold: float) -> int:
    return round(min(threshold / step_of(channel), MAX_U16)) if step_of(channel) else 0


def with_extras(
    config: Config, settings: Settings, channels: Sequence[Channel], notices: list[str]
) -> Config:
    names, rate, window = measure_names(config.measures), config.rate_hz, config.window
    tolerance = settings.clip_tolerance
    if tolerance is None:
        tolerance = DEPTH_CLIP_TOLERANCE if "depth" in names else 0
    if not (tolerance or config.measures >> lib.CX_BASIC_MEASURES):
        return config

    if "permutation_entropy" in names:
        most = (window - 1) // (settings.order - 1)
        check_range("delay", settings.delay, 1, most, f"at this order in a window of {window}")
    if "depth" in names:
        grid(window, rate)
    if "suppression" in names and not config.highpass:
        notices.append("suppression is measured about 0, so it needs a high-pass")
    known = all(c.microvolts for c in channels) or settings.suppression_uv != THRESHOLD_UV
    notices += depth_notices(names, rate, window, known, not config.notch) + [
        clip_notice(tolerance)
    ] * (tolerance > 0)

    model, detector = DepthModel.load(settings.depth_model), settings.detector
    pull = round(pull_of(config.hop / rate, model.smoothing_s) * Q30)
    extras = Extras(
        settings.order,
        settings.delay,
        math.floor(tolerance * window),
        *run_lengths(rate),
        pull=max(pull, lib.CX_DEPTH_MIN_PULL),
        weights=tuple(round(weight * Q16) for weight in model.weights),
        detector=limits_of(detector, rate, window, config.hop, len(channels))
        if detector
        else _NO_DETECTOR,
        quiet=tuple(_quiet(channel, settings.suppression_uv) for channel in channels),
    )
    return dataclasses.replace(config, extras=extras)
