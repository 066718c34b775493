"""The log and the armed stream in the real core, on a card that can be slow, fail or lose power."""

import math
import struct
import time
from datetime import UTC, datetime

import numpy as np
import pytest

import cortexity
from cortexity import RefusedError, Rule, Trigger, arm, disarm, preset, pull
from cortexity.files.cxr._journal import Replay
from cortexity.link._frames import Frame
from cortexity.link._log import unpack_block
from cortexity.native import lib
from cortexity.proof._follow import Follower
from cortexity.rig._pull import unfinished
from cortexity.simulation._signals import synthetic_signal
from cortexity.simulation._virtual import VirtualDevice
from cortexity.sources._faults import FaultyTransport
from support.storage import BLOCK, Card, Line, Wearable

SHORT = preset(window=250, hop=250)
ALWAYS = Rule(measure="lz", below=5, longest_s=2, refractory_s=10)
FIRST = lib.CX_FIRST_LOG_BLOCK


def armed(card, settings=SHORT, channels=2, **options):
    wearable = Wearable(card, channels)
    with wearable.connect() as device:
        arm(device, settings, **options)
    return wearable


def state_of(wearable):
    with wearable.connect() as device:
        return device._log().state


def pulled(card, folder, name="log.cxr"):
    (folder / "card.img").write_bytes(card.image)
    return pull(folder / "card.img", folder / name, overwrite=True)


def proved(path):
    follower = Follower(Replay(path))
    for _ in follower:
        pass
    report = follower.report(must_prove=True)
    assert report.ok, report.failures
    return report


def sound_blocks(card):
    raws = (bytes(card.image[at : at + BLOCK]) for at in range(0, len(card.image), BLOCK))
    return {block.number: block for block in map(unpack_block, raws) if block}


def test_the_log_is_what_a_host_would_have_recorded(folder):
    wearable = armed(Card())
    wearable.live(30)
    with wearable.connect() as device:
        assert not disarm(device).armed
        [file] = pull(device, "night.cxr").files
    assert (file.duration_s, file.resets) == (30, 0)
    assert abs((file.start - datetime.now(UTC)).total_seconds()) < 60
    report = proved(file.path)
    assert (report.ended, report.samples_lost, report.windows_verified) == ("stopped", 0, 60)
    with cortexity.connect("sim", speed=float("inf"), inputs=2) as device:
        device.start(SHORT, duration=30)
        live = np.hstack([samples.data for samples in device.samples()])
    np.testing.assert_array_equal(cortexity.read(file.path).data, live)
    np.testing.assert_array_equal(
        cortexity.read(pulled(wearable.card, folder).files[0].path).data, live
    )
    assert not state_of(wearable.switch_on()).armed


@pytest.mark.parametrize("seed", range(5))
def test_power_cuts(seed, folder):
    """With five seeds, 500 cuts. Some come while it starts, and in one seed the log wraps."""
    random = np.random.default_rng(seed)
    wraps = seed == 0
    card = Card(FIRST + 64 if wraps else 1024, random)
    wearable = armed(card, channels=1, wrap=wraps)
    sampled_s = []
    for _ in range(100):
        card.cut_at = card.writes + card.syncs + random.integers(1, 16)
        wearable.live(60, step_s=0.5)
        before = sound_blocks(card)
        sampled_s.append(wearable.sampled_s)
        card.lose_power()
        if random.random() < 0.2:
            card.cut_at = card.writes + card.syncs + random.integers(1, 3)
            wearable.switch_on()
            card.lose_power()
        wearable.switch_on()
        assert wearable.device._core.room > 0  # it is sampling again
        kept = max(before, default=0) - 64 + lib.CX_BLOCKS_A_SYNC if wraps else -1
        after = sound_blocks(card)
        assert all(after.get(n) == block for n, block in before.items() if n > kept)
    files = pulled(card, folder).files
    report = proved(files[0].path)
    assert report.windows_verified > 10
    assert len(files) == 1
    if not wraps:
        assert sum(sampled_s) - 4 * len(sampled_s) < report.samples / 250 <= sum(sampled_s)


@pytest.mark.parametrize("settings", [SHORT, preset(window=250, hop=250, send="windows")])
def test_a_cut_loses_under_four_seconds(settings, folder):
    wearable = armed(Card(256), settings)
    wearable.live(5)
    for _ in range(12):
        wearable.live(0.5, step_s=0.1)
        assert wearable.sampled_s - pulled(wearable.card, folder).files[0].duration_s < 4


def test_a_cut_while_it_is_armed_or_disarmed_leaves_it_one_or_the_other(random):
    outcomes = set()
    for cut_after in [0, 1, 2] * 4:
        card = Card(128, random)
        wearable = armed(card, preset(window=250, hop=250, rule=ALWAYS))
        card.cut_at = card.writes + card.syncs + cut_after
        wearable.device.inbox += Frame(lib.CX_COMMAND_DISARM, 1, b"\0").encode()
        wearable.device.run()
        card.lose_power()
        state = state_of(wearable.switch_on())
        assert state.armed == (wearable.device._core.room > 0)
        outcomes.add(state.armed)
    assert outcomes == {True, False}


def test_damaged_settings_mean_disarmed_with_the_pin_low():
    card = Card(128)
    armed(card, preset(window=250, hop=250, rule=ALWAYS)).live(4)
    sound = bytes(card.image)
    for at in range(1, len(sound[:BLOCK].rstrip(b"\0")), 7):
        card.image[:] = sound
        card.image[at] ^= 0x10
        wearable = Wearable(card)
        state = state_of(wearable)
        assert (state.armed, wearable.device._core.room, wearable.device._core.trigger) == (0, 0, 0)
        assert "damaged" in state.notices[0]


def test_a_slow_card_never_stalls_sampling(folder):
    card = Card()
    wearable = armed(card, channels=8)
    for busy_s, drops in [(10, False), (90, True)]:
        card.is_busy, began = True, wearable.sampled_s
        wearable.live(busy_s)
        assert wearable.sampled_s - began == busy_s
        card.is_busy = False
        wearable.live(5)
        assert any("too slow" in notice for notice in state_of(wearable).notices) == drops
        assert (proved(pulled(card, folder).files[0].path).samples_lost > 0) == drops


def test_a_card_that_fails_is_named_and_tried_again(folder):
    card = Card()
    wearable = armed(card)
    card.fails = True
    wearable.live(6)
    assert "check the card" in state_of(wearable).notices[0]
    card.fails = False
    wearable.live(6)
    assert state_of(wearable).notices == ()
    assert proved(pulled(card, folder).files[0].path).samples_lost == 0


def test_a_card_that_cannot_be_read_at_power_on_is_not_written_to():
    card = Card(128)
    armed(card).live(8)
    card.fails, writes = True, card.writes
    wearable = Wearable(card)
    card.fails = False
    with wearable.connect() as device, pytest.raises(RefusedError, match="check the card"):
        arm(device)
    assert card.writes == writes


@pytest.mark.parametrize("wrap", [False, True])
def test_a_full_card_stops_or_wraps_and_says_so(wrap, folder):
    wearable = armed(Card(FIRST + 128), wrap=wrap)
    wearable.live(120)
    words = "takes the place of the oldest" if wrap else "the log has stopped"
    assert words in state_of(wearable).notices[0]
    found = pulled(wearable.card, folder)
    assert words in found.notices[0]
    report = proved(found.files[0].path)
    assert (report.samples > 30 * 250, report.samples_lost) == (True, 0)
    start = Replay(found.files[0].path).stream._description.index
    assert start + report.samples > 116 * 250 if wrap else start == 0


def test_erasing_makes_room_and_only_that_erases(folder):
    wearable = armed(Card(FIRST + 64))
    wearable.live(40)
    with wearable.connect() as device:
        assert disarm(device).full
        with pytest.raises(RefusedError, match="--erase or --wrap"):
            arm(device)
        assert arm(device, SHORT, erase=True).bytes_used < 4 * BLOCK
    wearable.switch_on().live(8)
    assert 4 < sum(file.duration_s for file in pulled(wearable.card, folder).files) < 10


def test_it_writes_little_more_than_the_data(folder):
    card = Card()
    wearable = armed(card, preset(), channels=5)
    wearable.live(200)
    data = pulled(card, folder).files[0].path.stat().st_size
    assert 2000 * 200 < data < card.writes * BLOCK < 1.05 * data
    assert card.writes / card.syncs > 7.5


def test_a_file_system_is_not_overwritten_unasked():
    card = Card(128)
    card.image[BLOCK - 2 : BLOCK] = b"\x55\xaa"
    with Wearable(card).connect() as device:
        disarm(device)
        with pytest.raises(RefusedError, match="holds a file system; use --erase"):
            arm(device)
        assert card.writes == 0
        [notice] = arm(device, erase=True).notices
        assert "room for only about" in notice


def test_an_armed_stream_is_not_replaced_or_stopped():
    wearable = armed(Card())
    with wearable.connect() as device:
        with pytest.raises(RefusedError, match="is armed.*--off"):
            device.start()
        assert device._line.ask(lib.CX_COMMAND_STOP).status == lib.CX_ARMED
        assert device.join().window == SHORT.window
        device.stop()
        list(device)
    assert state_of(wearable).armed


@pytest.mark.parametrize(
    "rules",
    [
        [Rule(measure="lz", below=1, refractory_s=60)],
        [Rule(measure="lz", below=1, longest_s=8)],
        [Rule(measure="lz", below=1, longest_s=8, refractory_s=12)] * 2,
    ],
)
def test_an_armed_rule_needs_limits(rules):
    with Wearable(Card()).connect() as device:
        with pytest.raises(ValueError, match="refractory_s"):
            arm(device, preset(rule=rules))
        stream = device._start(device._plan_from_adc(preset(rule=rules), None, None)[0])
        asked = struct.pack("<HB", stream.config.stream, 0)
        assert device._line.ask(lib.CX_COMMAND_ARM, asked).status == lib.CX_UNLIMITED_RULE


def test_the_pin_rests_after_power_on_and_falls_in_time(folder):
    wearable = armed(Card(), preset(window=250, hop=250, rule=ALWAYS))

    def high_at(seconds):
        levels = [wearable.live(1) or wearable.device._core.trigger for _ in range(seconds)]
        return [second for second, level in enumerate(levels, 1) if level]

    for _ in range(3):
        assert high_at(9) == []
        wearable.switch_on()
    assert high_at(28) == [10, 11, 20, 21]
    path = pulled(wearable.card, folder).files[0].path
    assert proved(path).resets == 3
    replay = Replay(path)
    events = [event for _ in range(2000) for event in replay.poll()]
    assert [event.level for event in events if isinstance(event, Trigger)] == [True, False] * 2


def test_times_of_day_come_from_a_host_or_are_unknown(folder, monkeypatch):
    now = [1_800_000_000]
    monkeypatch.setattr(time, "time_ns", lambda: now[0] * 10**9)
    wearable = armed(Card())
    wearable.live(10)
    wearable.switch_on().live(10)
    [notice] = pulled(wearable.card, folder).notices
    assert "off for an unknown time at 1 of its resets" in notice
    assert "off for an unknown time" in [a.text for a in cortexity.read("log.cxr").annotations]

    now[0] += 100  # so the second run began at 90 s
    with wearable.connect() as device:
        found = pull(device, "timed.cxr")
    assert (found.notices, found.files[0].duration_s) == ([], pytest.approx(100, abs=0.2))
    assert cortexity.read("timed.cxr").start.timestamp() == pytest.approx(1_800_000_000)

    wearable.card.image[FIRST * BLOCK :] = bytes(len(wearable.card.image) - FIRST * BLOCK)
    wearable.switch_on().live(10)
    assert "time of day is unknown" in pulled(wearable.card, folder).notices[0]
    assert cortexity.read("log.cxr").start is None
    cortexity.export("log.cxr", "log.edf")
    assert cortexity.read("log.edf").start is None


def test_streams_that_were_armed_in_turn_become_files_of_their_own(folder):
    wearable = armed(Card())
    for channels in (1, 2):
        wearable.live(5)
        with wearable.connect() as device:
            disarm(device)
            arm(device, SHORT, channels=channels)
    wearable.live(8)
    files = pulled(wearable.card, folder).files
    assert [file.path.name for file in files] == ["log.cxr", "log-2.cxr", "log-1.cxr"]
    assert [len(proved(file.path).channels) for file in files] == [2, 1, 2]


def test_a_pull_that_is_cut_off_goes_on(folder, monkeypatch):
    wearable = armed(Card())
    wearable.live(60)

    def leave_halfway(share):
        wearable.in_range = share < 0.5

    with monkeypatch.context() as patch, pytest.raises(cortexity.LinkError):  # noqa: PT012
        patch.setattr("cortexity.rig._pull.progress", leave_halfway)
        pull(wearable.connect(), "night.cxr")
    assert not (folder / "night.cxr").exists()
    wearable.in_range = True
    with unfinished(folder / "night.cxr").open("ab") as file:
        file.write(b"half a block")

    other = armed(Card(), channels=1)
    other.live(100)
    with other.connect() as device, pytest.raises(FileExistsError, match="does not have now"):
        pull(device, "night.cxr")
    with wearable.connect() as device:
        found = pull(device, "night.cxr")
    assert found.bytes_resumed == pytest.approx(found.bytes_fetched, rel=0.1)
    assert proved(folder / "night.cxr").samples == 60 * 250
    assert not unfinished(folder / "night.cxr").exists()


def test_a_damaged_block_costs_only_its_frames(folder):
    wearable = armed(Card())
    wearable.live(40)
    for block in (0, 50, 51):  # the first has the stream's settings, which are repeated
        wearable.card.image[(FIRST + block) * BLOCK + 100] ^= 1
    wearable.live(100)
    wearable.switch_on().live(5)
    report = proved(pulled(wearable.card, folder).files[0].path)
    assert report.samples > 135 * 250


@pytest.mark.parametrize("is_reset", [False, True])
def test_ten_minutes_out_of_range_lose_nothing(is_reset, folder):
    wearable = armed(Card(), preset())
    wearable.pace_s = 0.1
    with wearable.connect(reconnect=float("inf"), timeout=1) as device:
        device._reads_aside = False  # so that its time passes only when the test says so
        device.join()
        ends, has_left = [], False
        with cortexity.record(device, "live.cxr"):
            for samples in device.samples():
                ends.append(samples.end)
                if samples.end > 5000 and not has_left:
                    has_left, wearable.in_range = True, False
                    with pytest.raises(cortexity.LinkError):
                        device._line.send(lib.CX_COMMAND_HELLO)
                    wearable.live(300)
                    if is_reset:
                        wearable.switch_on()
                    wearable.live(300)
                    wearable.in_range = True
                if has_left and wearable.now - samples.end / 250 < 2:  # it is live again
                    break
    report = proved(folder / "live.cxr")
    assert (ends == sorted(ends), report.resets) == (True, is_reset)
    assert report.samples_lost < 4 * 250 if is_reset else report.samples_lost == 0
    assert report.windows_verified > 300


@pytest.mark.parametrize("blocks", [4096, FIRST + 96], ids=["room", "full"])
def test_catching_up_over_a_lossy_line(blocks, folder, monkeypatch):
    """A log that is full cannot help, and then the host goes on live after a counted gap."""
    wearable = armed(Card(blocks), preset())
    wearable.pace_s = 0.1
    line = FaultyTransport(Line(wearable), cortexity.LineFaults(drop=3e-4))
    # Or a time-out would last for more of the wearable's time, the faster this computer is.
    monkeypatch.setattr(time, "monotonic", lambda: wearable.now)
    with cortexity.Device(line, clock=lambda: wearable.now, reconnect=math.inf) as device:
        device._reads_aside = False
        device.join()
        next(device.samples())
        wearable.live(400)
        caught_up_at = None
        for samples in device.samples():
            if wearable.now - samples.end / 250 < 2 and caught_up_at is None:
                caught_up_at = samples.end
            if caught_up_at and samples.end > caught_up_at + 5000:
                break
    assert (device.health.samples_lost == 0) == (blocks == 4096)


def test_a_fast_virtual_device_goes_on_with_nobody_reading():
    card = Card()
    armed(card)
    device = VirtualDevice(synthetic_signal(2), math.inf, storage=card)
    deadline = time.monotonic() + 60
    while card.writes < 1000:
        assert time.monotonic() < deadline
        time.sleep(device.run())


def test_bad_sources_and_outputs(folder, command):
    (folder / "notes.txt").write_text("x" * 2000)
    for line, cause in [
        ("pull notes.txt -o a.cxr", "holds no log"),
        ("pull sim -o a.cxr", "has no storage"),
        ("pull sim -o a.edf", "must end in .cxr"),
        ("arm sim", "has no storage"),
        ("arm sim --off --hop 5", "takes no settings"),
        ("simulate --store notes.txt", "would be overwritten"),
        ("simulate --store a.img --store-mb 0", "--store-mb"),
    ]:
        status, _, errors = command(*line.split())
        assert (status, cause in errors) == (2, True), errors
    assert [path.name for path in folder.iterdir()] == ["notes.txt"]
