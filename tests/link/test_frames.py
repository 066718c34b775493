from cortexity.link._frames import Frame, Splitter
from cortexity.link._line import as_reply
from cortexity.native import lib
from support.links import virtual_transport


def test_frames_survive_any_cut_and_noise_between_them(random):
    frames = [
        Frame(0x81, size, fill * size)
        for size in (0, 1, 245, 246, 247, 249, 250, 251, 254, 1024)
        for fill in (b"\0", b"\xff")
    ]
    wire = b"".join(b"boot text\r\n" + frame.encode() for frame in frames)
    for _ in range(20):
        splitter, size = Splitter(), int(random.integers(1, 300))
        found = [f for at in range(0, len(wire), size) for f in splitter.feed(wire[at : at + size])]
        assert found == frames
        assert splitter.bytes_discarded == 11 * len(frames)


def test_every_single_bit_error_costs_only_its_frame():
    frame, after = Frame(0x81, 7, bytes(range(40))), Frame(0x82, 8, b"")
    wire = frame.encode()
    for bit in range(8, 8 * len(wire)):
        damaged = bytearray(wire)
        damaged[bit // 8] ^= 1 << bit % 8
        assert Splitter().feed(bytes(damaged) + after.encode()) == [after]


def test_endless_noise_takes_no_memory():
    splitter = Splitter()
    for _ in range(100):
        splitter.feed(b"x" * 1000)
    assert len(splitter.unfinished) <= 2048
    assert splitter.bytes_discarded + len(splitter.unfinished) == 100_000


def test_the_core_reads_frames_of_every_length_up_to_its_limit():
    transport, splitter = virtual_transport(), Splitter()
    for size in range(lib.CX_MAX_PAYLOAD + 3):
        transport.write(Frame(0x7E, size, b"\xff" * size).encode())
        answered = [as_reply(frame).sequence for frame in splitter.feed(transport.read())]
        assert answered == ([size] if size <= lib.CX_MAX_PAYLOAD else [])
