"""The images themselves: their size, and in Unicorn the path from the ADC, which QEMU lacks."""

import numpy as np
import pytest

import cortexity
from cortexity import Device, LinkError, Marker, Rule, Trigger, Window, preset
from cortexity.firmware._boards import BOARDS
from cortexity.firmware._build import Build
from cortexity.firmware._cortex_m import build_image
from cortexity.native._adc import Adc
from cortexity.proof._follow import Follower
from cortexity.simulation.chips._faults import Faults
from cortexity.simulation.chips._mcp3208 import Mcp3208
from support.bench import ads1299_chips, known_count, known_gaps, slow_volts
from support.measures import ON_EVERY_BOARD
from support.tools import ROOT, need, run

each_target = pytest.mark.parametrize("target", ["nrf51", "stm32f405"])
SHORT = preset(window=50, hop=50)
KB = 1024


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    need("arm-none-eabi-gcc")
    images = {}

    def build(target, **options):
        wanted = Build(target=target, **options)
        if wanted not in images:
            images[wanted] = build_image(wanted, tmp_path_factory.mktemp("image"))
        return images[wanted]

    return build


def boot(image, target, make_chips):
    pytest.importorskip("unicorn", reason="unicorn is missing; make toolchain adds it")
    from cortexity.bench._machine import boot

    board = boot(BOARDS[target], image.files[1], make_chips)
    board.volts = slow_volts
    return Device(board, target, timeout=60), board


def noise(conversion, _):
    return known_count(conversion, 8)


def stack_size(image):
    sections = run("arm-none-eabi-size", "-A", image.files[-1]).split()
    return int(sections[sections.index(".stack") + 1])


def test_the_cortex_m0_image_keeps_its_budget(built):
    one, two = built("nrf51", channels=1).sizes, built("nrf51").sizes
    channel = two["ram"] - one["ram"]
    print(f"nrf51: {two}, {channel} a channel, {two['ram'] - 2 * channel} shared")
    assert two["flash"] <= 24 * KB
    assert 4000 < channel <= 4.5 * KB
    assert two["ram"] - 2 * channel <= 4 * KB  # the stack included


def test_the_kernels_fit_6_kb_with_their_arithmetic(tmp_path):
    need("arm-none-eabi-gcc")
    wanted = ["cx_lz_count", "cx_lz_count_symbols", "cx_lz_normalise", "cx_higuchi"]
    wanted += ["cx_runs_begin", "cx_runs_parse"]
    flags = ["-mcpu=cortex-m0", "-mthumb", "-O2", "-ffunction-sections", "-nostartfiles"]
    flags += [
        "--specs=nano.specs",
        "-Wl,--gc-sections,-e,cx_higuchi",
        *(f"-Wl,-u,{w}" for w in wanted),
    ]
    run("arm-none-eabi-gcc", *flags, *ROOT.glob("c_kernels/*.c"), "-o", tmp_path / "kernels")
    code, data, zeroed = map(int, run("arm-none-eabi-size", tmp_path / "kernels").split()[6:9])
    print(f"kernels: {code}")
    assert 1 * KB < code <= 6 * KB
    assert data == zeroed == 0


def test_the_core_fits_its_room_where_enums_are_wide():
    """As on the ESP32s."""
    need("arm-none-eabi-gcc")
    flags = ["-fno-short-enums", "-fsyntax-only", f"-I{ROOT / 'c_kernels'}"]
    assert run("arm-none-eabi-gcc", *flags, ROOT / "device/core/cx_core.c") == ""


@each_target
def test_no_float_or_heap_is_linked(built, target):
    names = run("arm-none-eabi-nm", "-j", built(target).files[-1]).split()
    # The linker also marks each file's debugging data, with a random number.
    names = [name for name in names if ".c." not in name]
    assert "cx_core_step" in names
    signs = ("alloc", "sbrk", "__aeabi_f", "__aeabi_d", "sf3", "df3", "2f", "2d", "float")
    assert [name for name in names if any(sign in name for sign in signs)] == []


def test_what_cannot_fit_is_refused(built):
    with pytest.raises(ValueError, match="3 channels of 2000 samples do not fit nrf51.*overflowed"):
        built("nrf51", channels=3)


@pytest.mark.parametrize(
    ("target", "channels", "inputs", "baud"),
    [("nrf51", 2, 8, 115200), ("stm32f405", 16, 16, 115200)],
)
def test_full_load_from_an_ads1299(built, target, channels, inputs, baud):
    """The counts are noise, on which the parse takes longer than on EEG."""
    image = built(target, adc=Adc(inputs=inputs), baud=baud)
    device, board = boot(image, target, lambda clock: ads1299_chips(clock, inputs))
    device.start(duration=8.6)
    blocks, checked = [], device._running().poll

    def keep_samples():
        events = checked()
        blocks.extend(event.counts for event in events if isinstance(event, cortexity.Samples))
        return events

    device._running().poll = keep_samples
    report = cortexity.verify(device)
    print(
        f"{target}: {image.sizes}, stack {board.worst_stack}, asleep {board.asleep_us / board.now}"
    )
    assert (report.ok, report.windows_with_values, report.samples_lost) == (True, channels, 0)
    expected = [[known_count(n, i) for n in range(2150)] for i in range(channels)]
    np.testing.assert_array_equal(np.hstack(blocks), expected)
    assert [what for chip in board.chips for what in chip.violations] == []
    assert 300 < board.worst_stack <= stack_size(image)
    assert board.asleep_us > board.now / 10
    assert 0 < board.longest_unfed_us < 1e6
    assert board.baud == pytest.approx(baud, rel=0.005)
    assert device.identity.serial.startswith("01020304")


@pytest.mark.parametrize(("target", "channels"), [("nrf51", 1), ("stm32f405", 2)])
def test_every_measure_keeps_up_and_fits_the_stack(built, target, channels):
    image = built(target)
    device, board = boot(image, target, lambda clock: ads1299_chips(clock))
    every = {
        "measures": ON_EVERY_BOARD,
        "order": 6,
        "detector": cortexity.Detector(),
        "artefact_uv": 0,
    }
    device.start(preset(window=520, hop=130, highpass=5, **every), channels=channels, duration=2.7)
    follower = Follower(device)
    *_, last = (event for events in follower for event in events if isinstance(event, Window))
    report = follower.report(must_prove=True)
    print(f"{target}: stack {board.worst_stack}")
    assert (report.failures, report.samples_lost) == ([], 0)
    assert 0 <= last.values["depth"] <= 100
    assert board.worst_stack <= stack_size(image)


@pytest.mark.parametrize("target", ["nrf51", "stm32f405", "feather-f405"])
def test_faults_decimation_and_the_trigger(built, target):
    image, faults = built(target), Faults(missed=[20, 21], slips={40: 99}, silent_from=70)
    device, board = boot(image, target, lambda clock: ads1299_chips(clock, faults=faults))
    device.start(SHORT, channels=[8, 3], duration=0.24)
    for level in (True, False):
        device.trigger(level)
        assert board.levels[board.pins["trigger"]] == level
    assert known_gaps(device, [7, 2]) == [(20, 2), (40, 1)]

    faults.missed, faults.slips = (), {}
    device.start(preset(window=16, hop=16, rate=125), channels=2)
    with pytest.raises(LinkError, match="no data-ready"):
        list(device)
    assert (device.health.samples, device.health.windows) == (20, 2)
    assert board.worst_stack <= stack_size(image)


@each_target
@pytest.mark.parametrize("chip", ["internal", "mcp3208"])
def test_an_adc_that_the_timer_paces(built, target, chip):
    image = built(target, adc=Adc(chip=chip, inputs=2))
    device, board = boot(image, target, lambda clock: [Mcp3208(clock, slow_volts)])
    device.start(preset(window=50, rate=173.61), duration=0.7)
    blocks = list(device.samples())
    assert (device.health.samples, device.health.samples_lost) == (122, 0)
    starts = np.array([block.device_time_us - block.index * 1e6 / 173.61 for block in blocks])
    assert np.ptp(starts) <= 2
    # The board's clock and the bench's began a little apart, so fit that one number.
    found, times = np.hstack([block.data for block in blocks]), np.arange(122) * 1e6 / 173.61
    errors = [
        np.abs(found[i] - [(slow_volts(starts[0] + late + t, i) - 1.65) * 500 for t in times]).max()
        for late in range(0, 3000, 100)
        for i in range(2)
    ]
    assert np.reshape(errors, (-1, 2)).max(axis=1).min() < 3  # µV, of ±400
    assert board.chips[0].violations == []


@each_target
def test_the_rules_latency_and_the_marker_pin(built, target):
    """With the default window. Nothing is filtered, so that the first window is not settling."""
    device, board = boot(built(target), target, lambda clock: ads1299_chips(clock, counts=noise))
    rule = Rule(measure="lz", above=0.5)
    device.start(preset(highpass=0, lowpass=0, rule=rule), channels=1, duration=8.1)
    next(device.samples())
    first_us = board.chips[0]._first_ready
    board.marker_at = lambda now: 1234.5 < (now - first_us) / 4000 < 1240
    moments = [event for event in device if isinstance(event, Marker | Trigger)]
    assert moments == [Marker(index=1235, text="pin"), Trigger(index=2000, level=True)]
    latency_us = board.rose_at[board.pins["trigger"]] - (first_us + 1999 * 4000)
    print(f"{target}: the trigger rose {latency_us / 1000:.1f} ms after the last sample")
    assert 0 < latency_us < 80 * 4000
    assert not board.levels[board.pins["trigger"]]
