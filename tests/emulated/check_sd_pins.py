"""The STM32's image with a model of an SD card on its pins. It is slow: make test-boards."""

import numpy as np

import cortexity
from cortexity import Device, arm, preset, pull
from cortexity.firmware._build import Build
from cortexity.firmware._cortex_m import build_image
from cortexity.native import lib
from cortexity.simulation.chips._ads1299 import Ads1299
from support.tools import need, need_modules


def test_the_stm32_image_logs_to_a_slow_card_and_loses_no_sample(folder):
    need("arm-none-eabi-gcc")
    need_modules("unicorn")
    from support.sd_pins import WithCard

    image = build_image(Build(target="stm32f405", store="sd"), folder).files[1]
    board = WithCard(image, lambda clock: [Ads1299(clock, lambda n, _: n % 97)], busy_us=250_000)
    with Device(board, timeout=60) as device:
        arm(device, preset(window=100, hop=100), channels=2, duration=2)
        while device._log().flags & lib.CX_LOG_WRITING or board.writes < 6:
            pass
    (folder / "card.img").write_bytes(b"".join(board.blocks[number] for number in range(64)))
    recording = cortexity.read(pull("card.img", "log.cxr").files[0].path)
    assert (recording.data.shape, np.isnan(recording.data).any()) == ((2, 500), False)
    assert board.worst_stack < 2048
    assert board.longest_unfed_us < 3e6
