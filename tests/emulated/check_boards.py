"""Each board against MicroPython's own sources, which MPY_DIR names. `make test-boards` runs it."""

import csv
import re

import pytest

from cortexity.firmware._boards import BOARDS
from cortexity.firmware._build import TARGETS, Build
from cortexity.firmware._flash import build_firmware
from cortexity.firmware._micropython import micropython_sources
from cortexity.firmware._tools import ToolError

THEIR_NAMES = {
    "pico": "rp2/boards/RPI_PICO",
    "pico-w": "rp2/boards/RPI_PICO_W",
    "pico2": "rp2/boards/RPI_PICO2",
    "pyboard": "stm32/boards/PYBV11",
    "feather-f405": "stm32/boards/ADAFRUIT_F405_EXPRESS",
    "microbit-v1": "nrf/boards/MICROBIT",
}


def theirs(name):
    return (micropython_sources() / "ports" / name).read_text()


def named_pins(name):
    return list(csv.reader(theirs(f"{THEIR_NAMES[name]}/pins.csv").splitlines()))


def defined(name, macro):
    return re.search(
        rf"#define {macro} +\((\w+)\)", theirs(f"{THEIR_NAMES[name]}/mpconfigboard.h")
    )[1]


@pytest.mark.parametrize("name", TARGETS)
def test_it_builds_or_says_what_to_install(name, tmp_path):
    if "not built" in BOARDS[name].tested:
        with pytest.raises(ToolError, match="install Espressif's ESP-IDF"):
            build_firmware(Build(target=name), tmp_path)
    else:
        assert max(build_firmware(Build(target=name), tmp_path).sizes.values()) > 20_000


@pytest.mark.parametrize("name", ["pico", "pico-w", "pico2", "pyboard"])
def test_the_board_brings_each_pin_out(name):
    pins = list(BOARDS[name].signals.values())
    assert len(set(pins)) == len(pins)
    assert set(pins) <= {row[0] for row in named_pins(name)}


def test_the_pyboards_buses():
    board, chip_pin = BOARDS["pyboard"], dict(named_pins("pyboard"))
    buses = {
        f"SPI{board.spi}": {"sclk": "SCK", "mosi": "MOSI", "miso": "MISO"},
        f"I2C{board.i2c}": {"sda": "SDA", "scl": "SCL"},
    }
    for bus, lines in buses.items():
        for signal, line in lines.items():
            assert (
                defined("pyboard", f"MICROPY_HW_{bus}_{line}")
                == f"pin_{chip_pin[board.pins[signal]][1:]}"
            )


def test_the_feathers_pins_and_crystal():
    board = BOARDS["feather-f405"]
    for pin in board.signals.values():
        assert [board.places[pin], pin] in named_pins(board.name)
    functions = {
        row[1].strip(): row
        for row in csv.reader(theirs("stm32/boards/stm32f405_af.csv").splitlines())
    }
    wanted = {
        "tx": (7, "USART1_TX"),
        "rx": (7, "USART1_RX"),
        "sclk": (5, "SPI1_SCK"),
        "mosi": (5, "SPI1_MOSI"),
        "miso": (5, "SPI1_MISO"),
    }
    for signal, (number, function) in wanted.items():
        assert functions[board.pins[signal]][2 + number].strip() == function
    assert int(defined(board.name, "MICROPY_HW_CLK_PLLM")) == board.crystal_mhz


def test_the_microbits_uart_and_spi():
    macros = {
        "tx": "UART1_TX",
        "rx": "UART1_RX",
        "sclk": "SPI0_SCK",
        "mosi": "SPI0_MOSI",
        "miso": "SPI0_MISO",
    }
    pins = BOARDS["microbit-v1"].pin_numbers
    for signal, macro in macros.items():
        assert int(defined("microbit-v1", f"MICROPY_HW_{macro}")) == pins[signal]


@pytest.mark.parametrize("name", ["esp32-s3", "esp32-c3"])
def test_the_esp32_has_each_pin(name):
    target = name.replace("-", "").upper()
    part = (
        theirs("esp32/machine_pin.h").split(f"CONFIG_IDF_TARGET_{target}", 1)[1].split("#elif")[0]
    )
    always = re.sub(r"#if.*?#endif", "", part, flags=re.DOTALL)
    for pin in BOARDS[name].signals.values():
        assert f"MICROPY_HW_ENABLE_{pin} (1)" in always
