"""Fuzz targets for the host, and the seeds of all targets.

An input is frames as (type u8, length u16, payload). They are given a good CRC, which a fuzzer
could not find. With c, it only writes that target's seeds.

Usage: python -m support.fuzzing frames|cxr FOLDER [libFuzzer's options]
"""

import contextlib
import struct
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple
from unittest import mock

with contextlib.ExitStack() as _instrumenting:
    if __name__ == "__main__":
        import atheris

        _instrumenting.enter_context(atheris.instrument_imports(include=["cortexity"]))
    import cortexity
    from cortexity.files._read import replay
    from cortexity.files.cxr._journal import MAGIC, beginning
    from cortexity.link._decoder import Decoder
    from cortexity.link._frames import Frame, Splitter
    from cortexity.proof._follow import Follower
    from cortexity.proof._verifier import Verifier

import numpy as np

from support import eeg
from support.links import meddled
from support.signals import eeg_like

HEAD = struct.Struct("<BH")


def pack(frames):
    return b"".join(HEAD.pack(frame.type, len(frame.payload)) + frame.payload for frame in frames)


def unpack(data):
    frames, at, sequence = [], 0, 0
    while at + HEAD.size <= len(data):
        kind, size = HEAD.unpack_from(data, at)
        frames.append(Frame(kind, sequence, data[at + HEAD.size :][:size]))
        at, sequence = at + HEAD.size + size, (sequence + (0x80 < kind < 0xC0)) % 2**16
    return frames


class Exchange(NamedTuple):
    stream: cortexity.Stream
    commands: list
    frames: list


def _exchange(recording, **settings):
    sent, received = [], []
    with mock.patch("secrets.randbits", return_value=7):
        device = meddled(lambda f: received.append(f) or f, lambda f: sent.append(f) or f)
        device.identity = cortexity.Identity(**vars(device.identity) | {"queue_rows": 16})
        stream = device.play(recording, cortexity.preset(**settings))
    list(device)
    return Exchange(stream, sent, [frame for frame in received if frame.type != 0x80])


def _with_a_gap():
    recording = eeg_like(np.random.default_rng(0), 2, 56)
    recording.data[:, 30:33] = np.nan
    detector = cortexity.Detector(strong=1, weak=1, baseline_s=0, duration_s=0)
    more = {"measures": "lz,higuchi,suppression", "clip_tolerance": 0.2, "detector": detector}
    return _exchange(recording, window=16, hop=12, **more)


def _with_tagged_blocks():
    """Both learned models, two rules, and more than one grid."""
    recording = eeg.recording(eeg.noise(np.random.default_rng(0), 4, 100, 20), 100)
    rules = [
        cortexity.Rule(measure="state", equals="a"),
        cortexity.Rule(measure="seizure_score", above=0),
    ]
    with tempfile.TemporaryDirectory() as folder:
        model = str(Path(folder, "states.json"))
        cortexity.StateModel(("a", "b"), 2.0, ((1,) * 10, (-1,) * 10)).save(model)
        learned = {"state_model": model, "detector": cortexity.SeizureModel.load()}
        return _exchange(recording, measures="state", rule=rules, highpass=0, **learned)


def _as_a_file(exchange):
    header, _ = Splitter(2**20).feed(beginning(exchange.stream, None)[len(MAGIC) :])
    return pack([header, *exchange.frames])


EXCHANGES = _with_a_gap(), _with_tagged_blocks()
SEEDS = {
    "c": [pack(exchange.commands) for exchange in EXCHANGES],
    "frames": [pack(exchange.frames) for exchange in EXCHANGES],
    "cxr": list(map(_as_a_file, EXCHANGES)),
}


def frames(data):
    """Nothing that a device sends may raise."""
    wire = data + b"".join(frame.encode() for frame in unpack(data))
    for exchange in EXCHANGES:
        decoder, verifier = Decoder(exchange.stream), Verifier(exchange.stream)
        for frame in Splitter().feed(wire):
            for event in decoder.decode(frame):
                verifier.check(event)


def cxr(data):
    """A file is read and verified, or refused with a ValueError."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "fuzzed.cxr")
        path.write_bytes(MAGIC + b"".join(frame.encode() for frame in unpack(data)) + data[-40:])
        small = mock.patch("cortexity.files._recording.MAX_VALUES", 2**16)
        with small, contextlib.suppress(ValueError):
            cortexity.read(path)
        with contextlib.suppress(ValueError):
            follower = Follower(replay(path))
            list(follower)
            follower.report(must_prove=True)


def mutations(seeds, random, count):
    for number in range(count):
        data = bytearray(seeds[number % len(seeds)])
        for place in random.integers(len(data), size=random.integers(1, 5)):
            data[place] = random.choice([0, 1, 0x7F, 0x80, 0xFF, *b'09af-"', data[place] ^ 1])
        yield bytes(data)


if __name__ == "__main__":
    target, corpus = sys.argv[1], Path(sys.argv[2])
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(SEEDS[target]):
        (corpus / f"seed{number}").write_bytes(seed)
    if target != "c":
        atheris.Setup([sys.argv[0], *sys.argv[2:]], {"frames": frames, "cxr": cxr}[target])
        atheris.Fuzz()
