"""What the name of a column, a channel or a variable says that it holds."""

import enum
import re

from cortexity.files._units import TIME_UNIT


class Role(enum.Enum):
    SIGNAL = enum.auto()
    TIME = enum.auto()
    COUNTER = enum.auto()
    MARKER = enum.auto()
    OTHER = enum.auto()


_PATTERNS = {
    Role.COUNTER: r"(sample|packet|package|frame|row) ?(index|idx|number|num|no|id|count(er)?)"
    r"|index|idx|counter|sample|packet|frame|n?seq(uence)?|unnamed 0",
    Role.TIME: r"(\w+ )?(date ?)?time ?(stamp)?s?( .*)?|ts?|date|elapsed|seconds|millis|micros"
    rf"|(t|start|end|onset|elapsed) ({TIME_UNIT})",
    Role.MARKER: r"(event |\d+ )?(markers?|triggers?|trig|events?|stim(ulus)?|sti|annotations?"
    r"|labels?|notes?|comments?|elements|class|stage)"
    r"( ?\d+| (channel|id|code|value|synthetic eeg))?"
    r"|\d+ (keyboard|digmark|textmark)",  # of Spike2
    Role.OTHER: r"(accel\w*|gyro\w*|magnetometer|(acc|gyr|mag) ?[xyz])( .*)?"
    r"|[xyz] (acc\w*|gyro\w*)( .*)?|(status|battery|batt|impedance|quality|hsi|cq)( .*|\d+)?"
    r"|(analog|digital) channel .*|other( \d+)?|not used( \d+)?|headbandon|rssi|interpolated"
    r"|sampl(e|ing) ?rate( hz)?|epoch|trial|(subject|animal)( id)?|event (date|duration)"
    r"|validation.*",
}


def _words(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def role_of(name: str) -> Role:
    words = _words(name).removeprefix("eeg ")
    return next((r for r, form in _PATTERNS.items() if re.fullmatch(form, words)), Role.SIGNAL)


def names_channels_of_rows(name: str) -> bool:
    """As the second heading of "time, channel, value" does."""
    form = r"(channel|chan|ch|electrode|lead)( ?(name|label|id|index|number|no))?|variable"
    return bool(re.fullmatch(form, _words(name)))


def distinct(labels: list[str]) -> list[str]:
    """A second Fp1 becomes Fp1#2, and a channel without a label is called by its number."""
    labels = [label or f"ch{number}" for number, label in enumerate(labels, 1)]
    taken, copies = set(labels), dict.fromkeys(labels, 0)
    for position, label in enumerate(labels):
        copies[label] += 1
        if copies[label] > 1:
            while (other := f"{label}#{copies[label]}") in taken:
                copies[label] += 1
            labels[position] = other
    return labels
