"""The figures of docs/depth.md, and those of the amplitude rule in docs/seizures.md.

Usage: python tests/benchmarks/answers.py RECORDINGS [depth|seizures]
"""

import sys
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

import cortexity

sys.path.insert(0, str(Path(__file__).parents[1]))
from support import eeg, splices
from support.blanking import ratios_in_blanking

SEEDS = range(200, 210)  # other than those on which the limits were chosen


def depth_of(recording, data, rate, **options):
    changed = cortexity.Recording(data=[data], rate=rate, channels=recording.channels)
    lengths = {"window": "8s", "hop": "4s", "clip_tolerance": 0} | options
    return cortexity.analyze(changed, measures="depth", **lengths)["depth"]


def changes_of_depth(cases):
    random = np.random.default_rng(0)
    variants = {
        **{
            f"at {rate} Hz": lambda r, x, rate=rate: depth_of(r, resample_poly(x, rate, 125), rate)
            for rate in (100, 250, 500)
        },
        **{
            f"gain {gain}": lambda r, x, gain=gain: depth_of(r, x * gain, 125, artefact_uv=0)
            for gain in (0.25, 0.5, 2, 10)
        },
        "0.5 µV of noise": lambda r, x: depth_of(r, x + random.normal(0, 0.5, len(x)), 125),
        "high-pass 1 Hz": lambda r, x: depth_of(r, x, 125, highpass=1),
        "low-pass 30 Hz": lambda r, x: depth_of(r, x, 125, lowpass=30),
        "notch 50 Hz": lambda r, x: depth_of(r, x, 125, notch=50),
        "2 µV of mains": lambda r, x: depth_of(
            r, x + 2 * np.sin(np.arange(len(x)) * 0.8 * np.pi), 125
        ),
        "window 4 s": lambda r, x: depth_of(r, x, 125, window="4s")[1:],
        "window 2 s": lambda r, x: depth_of(r, x[250:], 125, window="2s")[1:],
    }
    recordings = [cortexity.read(case) for case in cases[::3]]
    plain = [depth_of(r, r.data[0], 125) for r in recordings]
    print("| Change | Median shift | 95 % within | No value |")
    for name, variant in variants.items():
        pairs = [(variant(r, r.data[0]), usual) for r, usual in zip(recordings, plain, strict=True)]
        shifts = np.concatenate([new[: len(old)] - old[: len(new)] for new, old in pairs])
        median, most = np.nanmedian(shifts), np.nanpercentile(abs(shifts), 95)
        print(f"| {name} | {median:+.1f} | {most:.1f} | {np.isnan(shifts).mean():.0%} |")


def delay_of_depth(folder):
    """Two stretches of one patient, each repeated, with the step at every phase of the hop."""
    recording = cortexity.read(folder / "case17.edf")
    awake, asleep = (np.tile(recording.data[0, at * 125 :][:1000], 40) for at in (120, 3000))
    for name, (before, after) in {"falling": (awake, asleep), "rising": (asleep, awake)}.items():
        for hop_s in (4, 8):
            delays = []
            for late in range(0, hop_s * 125, 125):
                data = np.concatenate([before, before[:late], after])
                depth = depth_of(recording, data, 125, hop=f"{hop_s}s")
                since = np.arange(len(depth)) * hop_s + 8 - (len(before) + late) / 125
                start = depth[since < 0][-1]
                done = np.where(since > 0, (depth - start) / (depth[-1] - start), 0)
                delays.append([since[np.argmax(done >= share)] for share in (0.5, 0.9)])
            half, most = np.mean(delays, axis=0)
            print(
                f"{name} {start:.0f} to {depth[-1]:.0f}, hop {hop_s} s: {half:.0f} s, {most:.0f} s"
            )


def blanking(cases):
    """Of the patients who have neither suppression nor low voltage."""
    for window_s in (4, 16):
        found = [
            r
            for case in cases
            if case.stem not in ("case21", "case23")
            for r in ratios_in_blanking(case, window_s)
        ]
        missed = sum((ratios > 0.1).any() for ratios in found)
        print(f"window {window_s} s: {missed} of {len(found)} blankings read as suppression")


def hidden_suppression(folder):
    """In the windows of one surgery that are over 30 % suppressed. The rails are not passed on."""
    signal, random = cortexity.read(folder / "case21.edf").data[0], np.random.default_rng(0)
    time = np.arange(len(signal)) / 125

    def ratios(added):
        return cortexity.analyze(eeg.recording(signal + added, 125), measures="suppression")

    suppressed = ratios(0)["suppression"] > 0.3
    for name, added in {
        "nothing": 0,
        "2 µV of noise": random.normal(0, 2, len(time)),
        "3 µV of noise": random.normal(0, 3, len(time)),
        "a drift of 20 µV a second": 20 * time,
        "a sway of 15 µV at 0.2 Hz": 15 * eeg.sine(time, 0.2),
        "a heartbeat of 20 µV": 20 * eeg.heartbeat(time),
    }.items():
        print(f"{name}: {np.nanmean(ratios(added)['suppression'][suppressed]):.2f}")


def alarms_an_hour(detections):
    alarms = sum(len(found.events) for found in detections)
    hours = sum(found.watched_s for found in detections) / 3600
    return f"{alarms} in {hours:.1f} watched hours, {alarms / hours:.2f} an hour"


def seizures(root, seeds, **options):
    calm, ictal = (splices.segments(root / "bonn", sets) for sets in ("NF", "S"))
    trials, controls, joins = [], [], []
    for random in map(np.random.default_rng, seeds):
        trials += [cortexity.detect(splices.around(s, calm, random), **options) for s in ictal]
        run = [calm[i] for i in random.permutation(len(calm))]
        controls.append(cortexity.detect(splices.joined(run), **options))
        joins.append(cortexity.detect(splices.joined(list(map(splices.levelled, run))), **options))
    found = np.reshape([splices.is_found(trial) for trial in trials], (len(seeds), -1))
    delays = [
        next(e.alarm_s for e in trial.events if e.alarm_s > splices.ONSET_S) - splices.ONSET_S
        for trial in filter(splices.is_found, trials)
    ]
    print(options)
    print(f"  found {found.sum()} of {found.size}, by seed {found.sum(axis=1)}")
    end_s = splices.ONSET_S + splices.SEGMENT_S
    overlaps = [
        any(e.onset_s < end_s and e.onset_s + e.duration_s > splices.ONSET_S for e in trial.events)
        for trial in trials
    ]
    print(f"  overlapped by an event, by seed {np.reshape(overlaps, found.shape).sum(axis=1)}")
    print(f"  median delay {np.median(delays):.1f} s")
    print("  joins alone:", alarms_an_hour(joins))
    print("  N and F as they are:", alarms_an_hour(controls))
    [hour] = (root / "background").glob("*.mat")
    print("  background:", alarms_an_hour([cortexity.detect(hour, rate=256, **options)]))
    cases = sorted((root / "anaesthesia").glob("*.edf"))
    print("  anaesthesia:", alarms_an_hour([cortexity.detect(case, **options) for case in cases]))


if __name__ == "__main__":
    root, parts = Path(sys.argv[1]), sys.argv[2:] or ["depth", "seizures"]
    if "depth" in parts:
        changes_of_depth(sorted((root / "anaesthesia").glob("*.edf")))
        blanking(sorted((root / "anaesthesia").glob("*.edf")))
        hidden_suppression(root / "anaesthesia")
        delay_of_depth(root / "anaesthesia")
    if "seizures" in parts:
        seizures(root, SEEDS, detector=cortexity.Detector())
        for measure in ("lyapunov", "permutation_entropy", "line_length"):
            seizures(root, SEEDS[:1], measure=measure)
