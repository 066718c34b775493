import struct

import pytest

from cortexity.link._decoder import Decoder
from cortexity.link._frames import Frame
from support import fuzzing


@pytest.mark.parametrize("target", [fuzzing.frames, fuzzing.cxr])
def test_seeded_fuzzing_raises_nothing(target, random):
    inputs = fuzzing.mutations(fuzzing.SEEDS[target.__name__], random, 1200)
    assert [target(data) for data in inputs] == [None] * 1200


def test_a_lying_number_of_rows_is_refused():
    stream, _, frames = fuzzing.EXCHANGES[0]
    samples = next(frame for frame in frames if frame.type == 0x81)
    rows = struct.unpack_from("<H", samples.payload, 24)[0]
    for claimed in (rows, 0, rows - 2, rows + 1, 65_535):
        payload = samples.payload[:24] + struct.pack("<H", claimed) + samples.payload[26:]
        assert len(Decoder(stream).decode(Frame(0x81, 0, payload))) == (claimed == rows)
