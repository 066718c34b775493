"""Bonn segments set end to end. They come from several patients, so every join is a jump."""

import numpy as np

from cortexity import Recording

RATE = 173.61
SEGMENT_S = 4097 / RATE
BEFORE, AFTER = 6, 2  # segments between seizures, around the one that is tried
ONSET_S = BEFORE * SEGMENT_S


def segments(folder, sets):
    return [np.loadtxt(file) for file in sorted(folder.glob(f"[{sets}]*"))]


def joined(parts):
    return Recording(data=[np.concatenate(parts)], rate=RATE, channels=["iEEG"], units=[""])


def around(segment, calm, random):
    chosen = [calm[i] for i in random.choice(len(calm), BEFORE + AFTER, replace=False)]
    return joined([*chosen[:BEFORE], segment, *chosen[BEFORE:]])


def levelled(segment):
    """At one line length, so that only the joins are left of the change of patient."""
    return segment * 8 / np.abs(np.diff(segment)).mean()


def is_found(detection):
    """The alarm must come during the seizure, or within the window that ends it."""
    return any(ONSET_S < event.alarm_s < ONSET_S + SEGMENT_S + 2 for event in detection.events)
