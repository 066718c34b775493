"""C written against the release still builds, and either side of the wire may be the older."""

import shutil
import subprocess

import cortexity
from cortexity.link._frames import Splitter
from release import ports
from release.conversation import converse
from release.surface import FROZEN
from support.tools import need, run

REPLY, HELLO = 0x80, 0x01
# Within the reply to HELLO.
CORE_VERSION, MEMORY, MEASURES = slice(4, 6), slice(64, 68), slice(68, 72)


def test_every_declaration_of_the_c_headers_stands(todays, tmp_path):
    assert run(todays.link(shutil.copy(FROZEN / "api.c.txt", tmp_path / "api.c"))) == ""


def test_the_c_example_gives_the_same_answer(todays, released, released_sources, random):
    numbers = "\n".join(map(str, random.integers(-50, 50, 2000).cumsum()))
    example = released_sources / "device/examples/measure.c"
    now, old = (run(library.link(example), input=numbers) for library in (todays, released))
    assert now == old
    assert "phrases" in now


def test_the_cpp_example_and_the_sketch_still_build(todays, released_sources):
    need("c++")
    examples = released_sources / "device/examples"
    with ports.terminal(todays.link(examples / "port.cpp", "c++")) as name:
        device = cortexity.connect(name)
        device.close()
    assert device.identity.name == "my board"
    arduino = """
        #include <stdint.h>
        struct { void begin(long) {} void println(double) {} } Serial;
        uint32_t micros(); int analogRead(int); const int A0 = 0;
        #include "Measure.ino"
    """
    run("c++", "-fsyntax-only", *todays.flags, f"-I{examples}", "-xc++", "-", input=arduino)


def frames_from(library):
    commands = (FROZEN / "commands.bin").read_bytes()
    port = library.link(ports.HERE / "port.c")
    return Splitter().feed(subprocess.check_output([port], input=commands, timeout=60))


def test_the_released_hosts_commands_get_the_same_frames(todays, released):
    olds, news = frames_from(released), frames_from(todays)
    assert {frame.type for frame in olds} == set(range(0x80, 0x89))
    for old, new in zip(olds, news, strict=True):
        if (old.type, old.payload[2:4]) == (REPLY, bytes([HELLO, 0])):
            hello = bytearray(new.payload[: len(old.payload)])
            had, has = (int.from_bytes(frame.payload[MEASURES], "little") for frame in (old, new))
            assert has & had == had
            for field in (CORE_VERSION, MEMORY, MEASURES):
                hello[field] = old.payload[field]
            new = new._replace(payload=bytes(hello))
        assert new == old


def test_todays_host_speaks_to_released_firmware(released):
    with (
        ports.terminal(released.link(ports.HERE / "port.c")) as name,
        cortexity.connect(name) as device,
    ):
        converse(device)
