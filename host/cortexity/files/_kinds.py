"""What a channel records: the brain, a muscle, the heart, the eyes or something else."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence

from cortexity.base._channels import choose
from cortexity.files._units import is_other_quantity, microvolts_per

EEG, OTHER = "eeg", "other"
KINDS = (EEG, "emg", "ecg", "eog", OTHER)
KindChoice = str | Sequence[str] | Mapping[str, str] | Mapping[int, str] | None

# The first that matches any word counts, as some systems put EEG before every label.
_WORDS = {
    "ecg": r"[lr]?e[ck]g(i{1,3}|[lr]|v|raw)?|heart|cardiac|mlii",
    "eog": r"[hvlr]?eog([hvlrud]|left|right)?|[hv]eo[lrud]?|[lr]oc|(left|right)?eye",
    "emg": r"[lrs]?emg([lr]|chin|raw)?|chin[lrz]?|(sub)?mental(is)?|[lr]?legs?[lr]?"
    r"|tib(ialis)?[lr]?|muscle|nuchal|masseter",
    OTHER: r"resp(iration|iratory)?|breath(ing)?|(air)?flow|nasal|cannula|therm(istor)?|thor(ax)?"
    r"|chest|ribcage|abdo?(men|minal)?|snor(e|ing)|sound|mic|spo|sao|osat|pleth|ppg|pulse|hr"
    r"|temp(erature)?|pos(ition)?|bodypos|activity|light|lux|photic|gsr|eda|pzt|a?bp|pressure"
    r"|etco|cpap|ibi|strength|acc[xyz]?|accel\w*|gyro\w*",
}
_EYE_LEAD = re.compile(r"e[12] ?[-:] ?([ma][12]|fpz)\b", re.IGNORECASE)  # as in sleep scoring
_BRAIN = r"[is]?eeg|ecog|lfp|(fp|af|ft|fc|cp|tp|po|[fctpo])z"
_SITE = re.compile(r"(?<![a-z])(fp|af|ft|fc|cp|tp|po|[fctpo])(10|[1-9])(?!\d)", re.IGNORECASE)


def _has_word(label: str, pattern: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in re.findall("[a-z]+", label.casefold()))


def names_the_brain(label: str) -> bool:
    return _has_word(label, _BRAIN) or bool(_SITE.search(label))


def kind_of(label: str, unit: str = "", stated: str = "") -> str:
    """EEG, unless its label, its unit or the type that its file states says otherwise."""
    label = str(label)
    for text in (label, stated):
        for kind, pattern in _WORDS.items():
            # "EEG left temp" lies over the temporal lobe.
            is_site = kind == OTHER and names_the_brain(label) and not label.lower().endswith("ref")
            if _has_word(text, pattern) and not is_site:
                return kind
    if _has_word(stated, "aux(iliary)?|misc|trig(ger)?|trg|markers?|stim|impedance"):
        return OTHER
    if _EYE_LEAD.match(label):
        return "eog"
    return OTHER if is_other_quantity(unit) else EEG


class Kinds(list[str]):
    """It remembers its labels, so that a copy of a recording with other channels stays right."""

    by_label: Mapping[str, str] = {}


def settled_kinds(
    labels: list[str], units: list[str], given: KindChoice, known: Sequence[str] = ()
) -> Kinds:
    """`given` is one for all, one for each, or some by label, as a dict or as in "Chin=emg,3=ecg".

    The others are as `known`, or else as their labels say.
    """
    kinds = Kinds(known or map(kind_of, labels, units))
    if isinstance(given, Kinds):
        kinds[:] = map(given.by_label.get, labels, kinds.copy())
    elif isinstance(given, str) and "=" in given:
        pairs = (item.rpartition("=") for item in given.split(","))
        return settled_kinds(labels, units, {name.strip(): kind for name, _, kind in pairs}, kinds)
    elif isinstance(given, str):
        kinds[:] = given.split(",") if "," in given else [given] * len(labels)
    elif isinstance(given, Mapping):
        for name, kind in given.items():
            kinds[choose(labels, [name])[0]] = kind
    elif given is not None and len(given):
        kinds[:] = given
    kinds[:] = [str(kind).strip().lower() for kind in kinds]
    if len(kinds) != len(labels):
        raise ValueError(f"{len(kinds)} kinds were given for {len(labels)} channels")
    if unknown := [kind for kind in kinds if kind not in KINDS]:
        raise ValueError(f"a channel's kind is {unknown[0]!r}, but must be: {', '.join(KINDS)}")
    copies = Counter(labels)
    kinds.by_label = {n: kind for n, kind in zip(labels, kinds, strict=True) if copies[n] == 1}
    return kinds


def likeness_to_eeg(label: str, unit: str, kind: str) -> tuple[bool, bool, bool]:
    """The greatest among a file's channels is the surest to be its EEG."""
    return kind == EEG, kind == EEG and names_the_brain(label), bool(microvolts_per(unit))
