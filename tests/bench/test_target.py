"""Instruction counts are exact, so they can be held to their budgets."""

import json

import numpy as np
import pytest

from cortexity import Recording, preset
from cortexity.cli import main
from support.tools import need

unicorn = pytest.importorskip("unicorn", reason="unicorn is missing; make toolchain adds it")

from cortexity.bench import _target  # noqa: E402
from cortexity.bench._tally import Tally  # noqa: E402


@pytest.fixture(scope="module")
def m0(tmp_path_factory):
    need("arm-none-eabi-gcc")
    return _target.Image("nrf51", 2000, tmp_path_factory.mktemp("image"))


@pytest.fixture(scope="module")
def m4(tmp_path_factory):
    need("arm-none-eabi-gcc")
    return _target.Image("stm32f405", 2000, tmp_path_factory.mktemp("image"))


def one_channel(x, rate=250):
    return Recording(data=np.asarray(x)[None], rate=rate, channels=["1"])


@pytest.mark.parametrize(
    ("halfwords", "instructions"),
    [
        ("2005 3801 d1fd", 1 + 5 * 2),  # movs r0, 5; a loop of subs and bne
        ("f04f 0005 f100 0001", 2),  # two of 32 bits
        ("2000 bf14 f100 0001 3002 3003", 5),  # movs; ite ne, whose wide first arm is skipped; adds
        ("2003 3801 bf08 3101 2800 d1fa", 1 + 3 * 5),  # a loop around an IT block
    ],
)
def test_the_tally_of_programs_counted_by_hand(halfwords, instructions):
    code = np.array([int(text, 16) for text in halfwords.split()], "<u2").tobytes()
    cpu = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
    cpu.mem_map(4096, 4096)
    cpu.mem_write(4096, code)
    tally = Tally(cpu, 4096, code)
    cpu.emu_start(4096 | 1, 4096 + len(code))
    assert tally.total == tally.runs.sum() == instructions


@pytest.mark.parametrize(
    ("target", "most"),
    [
        ("nrf51", {"kernels": 160, "plain_calls": 240, "depth": 600, "firmware": 1600}),
        ("stm32f405", {"kernels": 120, "plain_calls": 190, "depth": 540, "firmware": 760}),
    ],
)
def test_real_eeg_keeps_its_budgets(bonn_files, capsys, tmp_path, target, most):
    """Where a goal is not met, the budget is a little above what it takes today."""
    need("arm-none-eabi-gcc")
    files = [next(file for file in bonn_files if file.name.startswith(name)) for name in "ZONFS"]
    np.save(tmp_path / "eeg.npy", np.concatenate([np.loadtxt(file) for file in files]))
    options = f"--target {target} --rate 173.61 --json".split()
    assert main(["bench", "--input", str(tmp_path / "eeg.npy"), *options]) == 0
    cost = json.loads(capsys.readouterr().out)
    found = {
        "kernels": cost["instructions_per_sample"],
        "plain_calls": cost["plain_calls"],
        "depth": cost["depth"],
        "firmware": cost["firmware"]["instructions_per_sample"],
    }
    print(target, found)
    assert cost["windows"] == 19
    assert min(cost["parts"].values()) > 12  # no kernel can look at every sample for less
    assert {
        name: own for name, own in found.items() if not most[name] / 2 < own <= most[name]
    } == {}


@pytest.mark.parametrize("hop", [1000, 100])
def test_the_worst_windows_keep_their_budget(m0, hop):
    costs = _target.constructed_costs(m0, preset(hop=hop))
    assert all(cost.proof.ok and cost.proof.windows_with_values == 1 for cost in costs)
    assert 900_000 < _target.worst_window(costs) <= 1_500_000
    assert max(cost.longest_slice for cost in costs) <= 100_000


def test_no_worst_case_is_claimed_for_another_length(m0):
    assert _target.constructed_costs(m0, preset(window=1000)) == []


@pytest.mark.parametrize("image", ["m0", "m4"])
@pytest.mark.parametrize(("window", "hop"), [(16, 1), (101, 9), (333, 190), (500, 499), (64, 200)])
def test_any_window_and_hop_agrees_with_numpy(request, image, random, window, hop):
    """Windows share sums, and a Cortex-M4 has loops of its own."""
    walk = np.cumsum(random.integers(-9, 10, window + 5 * hop))
    cost = _target.kernel_cost(
        request.getfixturevalue(image), one_channel(walk), preset(window=window, hop=hop)
    )
    assert (cost.proof.ok, cost.proof.windows_with_values) == (True, 6)


def test_the_command(capsys):
    need("arm-none-eabi-gcc")
    assert main(["bench", "--target", "nrf51", "--duration", "12", "--json"]) == 0
    out, err = capsys.readouterr()
    cost = json.loads(out)
    assert (cost["ok"], cost["synthetic"], cost["windows"]) == (True, True, 2)
    assert "synthetic" in err
    assert cost["instructions_per_sample"] == pytest.approx(sum(cost["parts"].values()))
    assert cost["instructions_per_sample"] <= 300
    assert cost["worst_window"] < cost["worst_constructed_window"] <= 1_500_000

    firmware = cost["firmware"]
    assert min(firmware["parts"].values()) > 10
    assert firmware["instructions_per_sample"] <= 1750
    cycles = firmware["instructions_per_sample"] * firmware["cycles_per_instruction"] * 250
    assert firmware["channels_per_mhz"] == pytest.approx(1e6 / cycles)
    # The rest is the wait for 36 bytes of SPI, at 4 MHz.
    waiting = firmware["load"] - cycles * firmware["channels"] / firmware["megahertz"] / 1e6
    assert waiting == pytest.approx(36 * 8 / 4e6 * 250, rel=0.05)


@pytest.mark.parametrize("samples", [np.arange(1999), np.zeros(3000)], ids=["short", "flat"])
def test_a_signal_without_a_window_is_refused(m0, samples):
    with pytest.raises(ValueError, match="no window of 2000 samples could be measured"):
        _target.kernel_cost(m0, one_channel(samples), preset())
