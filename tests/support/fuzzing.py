"""Fuzz targets for the host, and the seeds of all targets.

An input is frames as (type u8, length u16, payload). They are given a good CRC, which a fuzzer
could not find. With c, it only writes that target's seed.

Usage: python -m support.fuzzing frames|cxr FOLDER [libFuzzer's options]
"""

import contextlib
import struct
import sys
import tempfile
from pathlib import Path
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


def _a_short_stream():
    sent, received = [], []
    with mock.patch("secrets.randbits", return_value=7):
        device = meddled(lambda f: received.append(f) or f, lambda f: sent.append(f) or f)
        device.identity = cortexity.Identity(**vars(device.identity) | {"queue_rows": 16})
        recording = eeg_like(np.random.default_rng(0), 2, 56)
        recording.data[:, 30:33] = np.nan
        detector = cortexity.Detector(strong=1, weak=1, baseline_s=0, duration_s=0)
        more = {"measures": "lz,higuchi,suppression", "clip_tolerance": 0.2, "detector": detector}
        stream = device.play(recording, cortexity.preset(window=16, hop=12, **more))
    list(device)
    return stream, sent, [frame for frame in received if frame.type != 0x80]


STREAM, COMMANDS, FRAMES = _a_short_stream()
HEADER, _ = Splitter(2**20).feed(beginning(STREAM, None)[len(MAGIC) :])
SEEDS = {"c": pack(COMMANDS), "frames": pack(FRAMES), "cxr": pack([HEADER, *FRAMES])}


def frames(data):
    """Nothing that a device sends may raise."""
    decoder, verifier = Decoder(STREAM), Verifier(STREAM)
    wire = data + b"".join(frame.encode() for frame in unpack(data))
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


def mutations(seed, random, count):
    for _ in range(count):
        data = bytearray(seed)
        for place in random.integers(len(data), size=random.integers(1, 5)):
            data[place] = random.choice([0, 1, 0x7F, 0x80, 0xFF, *b'09af-"', data[place] ^ 1])
        yield bytes(data)


if __name__ == "__main__":
    target, corpus = sys.argv[1], Path(sys.argv[2])
    corpus.mkdir(parents=True, exist_ok=True)
    (corpus / "seed").write_bytes(SEEDS[target])
    if target != "c":
        atheris.Setup([sys.argv[0], *sys.argv[2:]], {"frames": frames, "cxr": cxr}[target])
        atheris.Fuzz()
