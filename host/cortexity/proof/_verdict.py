"""The verdict on a stream: what failed, and how much of the stream the proof covers."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field

from cortexity.base._events import SeizureSpan
from cortexity.base._lengths import in_words
from cortexity.base._summaries import some, summary
from cortexity.files.cxr._journal import CLOSED, CUT_SHORT
from cortexity.link._stream import Health, Stream
from cortexity.native import end_text, lib
from cortexity.proof._verifier import Verifier


@dataclass(frozen=True, kw_only=True)
class Report:
    """The result of a proof, from `verify`.

    Attributes
    ----------
    ok : bool
        No check failed, and the stream neither broke off nor ended early. Lost data is counted,
        and judged only against a `max_loss`.
    failures : list of str
    samples_arrived, windows_proved : float or None
        Shares from 0 to 1, or None where none were to come.
    unchecked : list of str
        What the proof does not cover.
    device, kernels, synthetic, channels, rate, window, hop, notices
        What was run, as in `Stream`. The rate is in Hz, and the window and the hop in samples.
    ended, samples, samples_lost, windows, windows_lost, resets, measured_rate
        As in `Health`. Samples are counted per channel, and windows over all channels.
    frames_lost, frames_recovered, bytes_discarded : int
        Also as in `Health`.
    windows_verified, windows_with_values : int
        The windows that were checked, and those of them that had a value.
    flags : dict of str to int
        How many windows had each flag.
    lz_mismatches, higuchi_mismatches, filter_mismatches, flag_mismatches, sample_mismatches : int
    other_mismatches : int
        Of the other measures, the detector, the rules and the trigger pin.
    higuchi_max_error : float
    whole_chain : dict
        The median and the largest difference of each measure from a float64 pipeline.
    seizures : list of dict
        The `onset_s` and `duration_s` of each alarm.
    """

    ok: bool
    failures: list[str]
    device: str
    kernels: str
    synthetic: bool
    channels: list[str]
    rate: float
    window: int
    hop: int
    ended: str | None
    samples: int
    samples_lost: int
    frames_lost: int
    frames_recovered: int
    resets: int
    measured_rate: float | None
    bytes_discarded: int
    windows: int
    windows_lost: int
    windows_verified: int
    windows_with_values: int
    flags: dict[str, int]
    lz_mismatches: int
    higuchi_mismatches: int
    higuchi_max_error: float
    other_mismatches: int
    filter_mismatches: int
    flag_mismatches: int
    sample_mismatches: int
    whole_chain: dict[str, dict[str, float]]
    seizures: list[dict[str, float]]
    notices: list[str]
    samples_arrived: float | None = None
    windows_proved: float | None = None
    unchecked: list[str] = field(default_factory=list)

    def _coverage(self) -> str:
        shares = {
            "samples arrived": self.samples_arrived,
            "windows were proved": self.windows_proved,
        }
        known = (
            f"{percent(share)} of {what}" for what, share in shares.items() if share is not None
        )
        return ", and ".join(known)

    def _repr_html_(self) -> str:
        facts = {
            "Device": f"{self.device}, on a synthetic signal" if self.synthetic else self.device,
            "Signal": f"{in_words(self.samples / self.rate)} at {self.rate:g} Hz",
            "Channels": some(self.channels),
            "Covered": self._coverage(),
            "Unchecked": "; ".join(self.unchecked) or None,
            "Failures": some(self.failures, "; "),
            "Flagged windows": some(f"{count} {flag}" for flag, count in self.flags.items()),
            "Seizure alarms": len(self.seizures) or None,
        }
        return summary("Proof: OK" if self.ok else "Proof: FAILED", facts, self.notices)


def percent(share: float) -> str:
    """Never rounded up to all, nor down to none."""
    if share in (0, 1):
        return f"{100 * share:.0f} %"
    return f"{min(max(100 * share, 0.01), 99.99):.2f} %"


class Verdict:
    def __init__(
        self, stream: Stream, health: Health, verifier: Verifier, flags: Counter[str]
    ) -> None:
        self._stream, self._config, self._health = stream, stream._config, health
        self._proof, self._loop, self._flags = verifier.proof, verifier.loop, flags
        self._seen = health.samples + health.samples_lost
        reached = stream._description.index - self._config.first_index + self._seen
        self._unreached = max(self._config.length - reached, 0)
        self._ended_early = health.fault or health.ended in (CLOSED, CUT_SHORT)
        if health.ended and not self._ended_early:
            self._loop.settle()  # all that was said of the last windows has come
        # What a stream that broke off still owed counts as missing.
        self._owed = self._unreached if self._ended_early else 0

    @property
    def _samples_arrived(self) -> float | None:
        sent = self._seen + self._owed if self._config.sends_samples else 0
        return self._health.samples / sent if sent else None

    @property
    def _windows_proved(self) -> float | None:
        config, due = self._config, self._health.windows + self._health.windows_lost
        for grid in config.grids if config.sends_windows else []:
            owed = grid.windows(0, config.length) - grid.windows(0, config.length - self._owed)
            due += owed * len(config.channels)
        return self._proof.windows_verified / due if due else None

    @property
    def _how_far(self) -> str:
        rate, length = self._stream.rate, self._config.length
        return f"{(length - self._unreached) / rate:.6g} s of the {length / rate:.6g} s asked for"

    def _failures(self, must_prove: bool) -> Iterator[str]:
        health, config = self._health, self._config
        yield from self._proof.failures
        if health.fault:
            yield f"the stream broke off: {health.ended}"
        elif health.ended == CUT_SHORT:
            yield "the recording was not closed, so it broke off or is still being written"
        elif health.ended == CLOSED and self._unreached:
            yield f"the recording ends early, after {self._how_far}"
        if health.windows_lost and not (health.frames_lost or health.resets):
            yield f"{health.windows_lost} windows are missing, though no frame was lost"
        unverified = health.windows - self._proof.windows_verified
        whole = self._stream._description.index == config.first_index
        if unverified and whole and config.sends_samples and not health.frames_lost:
            yield f"{unverified} windows came without their samples"
        if must_prove and not self._proof.windows_with_values:
            yield f"nothing was proved: {self._why_nothing()}"

    def _why_nothing(self) -> str:
        config = self._config
        if not (config.sends_windows and (config.sends_samples or config.spot_period)):
            return "that takes a stream of both samples and windows, or --prove-every"
        if self._proof.windows_verified:
            return f"no window had a value ({', '.join(self._flags)})"
        return f"no whole window of {config.window} samples arrived"

    def _losses(self, max_loss: float) -> Iterator[str]:
        stopped = self._unreached if self._health.ended != end_text(lib.CX_END_OF_SIGNAL) else 0
        lost = (self._health.samples_lost + stopped) / max(self._seen + stopped, 1)
        limit = f"more than the {100 * max_loss:g} % allowed"
        if lost > max_loss:
            yield f"{percent(lost)} of the samples were lost or never taken, {limit}"
        due = self._health.windows + self._health.windows_lost
        if (unproved := (due - self._proof.windows_verified) / max(due, 1)) > max_loss:
            yield f"{percent(unproved)} of the windows were lost or went unproved, {limit}"

    def _unchecked(self) -> Iterator[str]:
        health, config, proof = self._health, self._config, self._proof
        if self._unreached and health.ended == end_text(lib.CX_END_STOPPED):
            yield f"the rest of the stream, which was stopped after {self._how_far}"
        if health.windows_lost:
            yield f"{health.windows_lost} windows that were lost"
        if unverified := health.windows - proof.windows_verified:
            how = "are not all known" if config.sends_samples else "were not sent"
            yield f"the values of {unverified} windows whose samples {how}"
        if config.spot_period and not config.sends_samples:
            yield (
                "values with a long memory, such as depth's average and the detector's baseline, "
                "which spot checks do not cover"
            )
        for name, count in proof.loose.items():
            yield f"{name} in {count} windows, as its average still held windows that were missed"
        for what, count in (+self._loop.unchecked).items():
            yield f"{what} at {count} of the {self._loop.moments[what]} moments when it could act"

    def report(
        self, seizures: list[SeizureSpan], must_prove: bool, max_loss: float | None
    ) -> Report:
        stream, health, proof = self._stream, self._health, self._proof
        failures = list(self._failures(must_prove))
        if max_loss is not None:
            failures += self._losses(max_loss)
        return Report(
            ok=not failures,
            failures=failures,
            device=stream.identity.name,
            kernels=stream.identity.kernels,
            synthetic=stream.synthetic,
            channels=[channel.label for channel in stream.channels],
            rate=stream.rate,
            window=stream.window,
            hop=stream.hop,
            ended=health.ended,
            samples=health.samples,
            samples_lost=health.samples_lost,
            frames_lost=health.frames_lost,
            frames_recovered=health.frames_recovered,
            resets=health.resets,
            measured_rate=health.measured_rate,
            bytes_discarded=health.bytes_discarded,
            windows=health.windows,
            windows_lost=health.windows_lost,
            windows_verified=proof.windows_verified,
            windows_with_values=proof.windows_with_values,
            flags=dict(self._flags),
            lz_mismatches=proof.mismatches["lz"],
            higuchi_mismatches=proof.mismatches["higuchi"],
            higuchi_max_error=proof.largest_errors["higuchi"],
            other_mismatches=proof.mismatches["other"],
            filter_mismatches=proof.mismatches["filter"],
            flag_mismatches=proof.mismatches["flag"],
            sample_mismatches=proof.mismatches["sample"],
            whole_chain={name: errors.summary() for name, errors in proof.chain_errors.items()},
            seizures=[
                {"onset_s": onset / stream.rate, "duration_s": (end - onset) / stream.rate}
                for onset, end, _ in seizures
            ],
            notices=list(stream.notices),
            samples_arrived=self._samples_arrived,
            windows_proved=self._windows_proved,
            unchecked=list(self._unchecked()),
        )
