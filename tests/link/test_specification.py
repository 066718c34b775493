"""A client made from docs/protocol.md alone. It shares no code with the real one, so it also holds
the wire format still.
"""

import re
import struct
import zlib

from cobs import cobs

from support.links import virtual_transport
from support.tools import ROOT

NO_RULE = struct.pack("<BBBBiiHH", 0, 255, 0, 0, 0, 0, 0, 0)


class Stranger:
    def __init__(self):
        self.transport, self.sequence = virtual_transport(), 0

    def ask(self, command, payload=b"", version=1):
        """The reply's status and body, and the type and payload of the other frames."""
        self.sequence += 1
        body = struct.pack("<BBH", version, command, self.sequence) + payload
        self.transport.write(
            b"\0" + cobs.encode(body + struct.pack("<I", zlib.crc32(body))) + b"\0"
        )
        frames = [cobs.decode(piece) for piece in self.transport.read().split(b"\0") if piece]
        assert all(f[0] == 1 and f[-4:] == struct.pack("<I", zlib.crc32(f[:-4])) for f in frames)
        [reply] = [frame[4:-4] for frame in frames if frame[1] == 0x80]
        rest = [(frame[1], frame[4:-4]) for frame in frames if frame[1] != 0x80]
        assert reply[:3] == (struct.pack("<HB", self.sequence, command))
        return reply[3], reply[4:], rest


def test_the_example_in_the_document():
    text = (ROOT / "docs/protocol.md").read_text(encoding="utf-8")
    sent, answer = (
        re.search(rf"^ +{who} +([0-9a-f ]+)$", text, re.M)[1] for who in ("host", "device")
    )
    transport = virtual_transport()
    transport.write(bytes.fromhex(sent))
    assert transport.read() == bytes.fromhex(answer)


def test_identity_and_inputs():
    stranger = Stranger()
    status, body, _ = stranger.ask(0x01)
    fields = struct.unpack_from("<H32s12sBBBBHHHIII8II", body)
    assert struct.unpack_from("<IH", body, 104) == (0b111111, 896)
    assert (status, fields[1].rstrip(b"\0"), fields[3]) == (0, b"virtual device", 1 | 4)
    assert fields[5:9] == (2, 32, 4096, 1024)

    label, digits, exponent, *rest = struct.unpack("<32sqbqbiibB", stranger.ask(0x02, b"\1")[1])
    assert (label.rstrip(b"\0"), round(digits * 10.0**exponent, 6)) == (b"SIM2", 0.022352)
    assert rest[2:] == [-(2**23), 2**23 - 1, 3, 1]
    assert stranger.ask(0x02, b"\2")[:2] == (68, struct.pack("<I", 2))
    assert stranger.ask(0x01, version=2)[:2] == (65, struct.pack("<I", 1))


def test_a_whole_stream():
    stranger = Stranger()
    start = struct.pack("<HBBQQIIII", 9, 1, 3, 100, 20, 250_000_000, 0, 0, 0)
    start += struct.pack("<HIIBBBBHHH", 16, 16, 0b1111, 0, 0, 1, 8, 0, 0, 16) + NO_RULE + b"\1"
    start += struct.pack("<BbiiH", 0, 0, -999, 999, 0)
    status, description, [checkpoint] = stranger.ask(0x03, start)
    left_out = (2**30, 0, 0, 0, 0)
    assert (status, description) == (0, struct.pack("<BQH11i", 0, 100, 0, 0, *2 * left_out) + start)
    assert checkpoint == (0x83, struct.pack("<HQBB", 9, 100, 0, 1) + bytes(41))

    ramp = b"".join(count.to_bytes(3, "little", signed=True) for count in range(-8, 8))
    assert stranger.ask(0x06, struct.pack("<HIII", 9, 101, 0, 0))[:2] == (
        74,
        struct.pack("<I", 100),
    )
    _, _, [samples, windows] = stranger.ask(0x06, struct.pack("<HIII", 9, 100, 0, 0) + ramp)
    assert samples == (0x81, struct.pack("<HQQIBB", 9, 100, 0, 0, 0, 1) + ramp)
    checksum = sum((16 - i) * (i - 8) for i in range(16)) % 2**31
    results = struct.pack("<H4i", 0, 3, 3 * 65536 // 4, 65536, checksum)
    assert windows == (0x84, struct.pack("<HQBBI", 9, 100, 0, 1, 0b1111) + results)

    _, _, rest = stranger.ask(0x06, struct.pack("<HIII", 9, 116, 4, 0))
    assert rest == [(0x82, struct.pack("<HQI", 9, 116, 4)), (0x85, struct.pack("<HQB", 9, 120, 1))]


def test_compression_and_sending_again():
    stranger = Stranger()
    start = struct.pack("<HBBQQIIII", 9, 1, 1 | 4, 0, 0, 250_000_000, 0, 0, 0)
    start += (
        struct.pack("<HIIBBBBHHH", 16, 16, 0, 0, 0, 1, 8, 0, 0, 16) + NO_RULE + b"\1" + bytes(12)
    )
    stranger.ask(0x03, start)
    counts = [2**23 - 3, 2**23 - 1, -(2**23), 2**23 - 9, 2**23 - 9, -(2**23) + 20, -(2**23) + 11]
    rows = b"".join(count.to_bytes(3, "little", signed=True) for count in counts)
    _, _, [(_, samples)] = stranger.ask(0x06, struct.pack("<HIII", 9, 0, 0, 0) + rows)
    assert samples[22:26] == struct.pack("<BBH", 1, 1, len(counts))

    bits = iter("".join(f"{byte:08b}"[::-1] for byte in samples[26:]))

    def take(count):
        return sum(int(next(bits)) << place for place in range(count))

    found, low = [take(24)], take(5)
    while len(found) < len(counts):
        folded = len(list(iter(lambda: next(bits), "1"))) << low | take(low)
        found.append((found[-1] + (-(folded + 1) // 2 if folded % 2 else folded // 2)) % 2**24)
    assert found == [count % 2**24 for count in counts]

    assert stranger.ask(0x09, struct.pack("<H", 9)) == (0, struct.pack("<BI", 0, 7), [])
    assert stranger.ask(0x09, struct.pack("<H", 8))[0] == 73
    assert stranger.ask(0x08, struct.pack("<HH", 9, 0)) == (0, b"", [(0x81, samples)])
    assert stranger.ask(0x08, struct.pack("<HH", 9, 65_000)) == (75, struct.pack("<I", 0), [])
