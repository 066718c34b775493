import math
from collections.abc import Iterator

import pytest

from cortexity.link._device import Device
from cortexity.link._transport import DEFAULT_BAUD
from cortexity.sources._connect import connect
from cortexity.sources._sim import SIM


def pytest_addoption(parser: pytest.Parser) -> None:
    add = parser.getgroup("cortexity").addoption
    add("--cortexity-device", metavar="SOURCE", default=SIM, help="default: the virtual device")
    add("--cortexity-baud", metavar="BAUD", type=int, default=DEFAULT_BAUD, help="of its port")


@pytest.fixture(scope="session")
def cortexity_device(pytestconfig: pytest.Config) -> Iterator[Device]:
    """The device that --cortexity-device names, connected once for all tests."""
    source, baud = map(pytestconfig.getoption, ("cortexity_device", "cortexity_baud"))
    try:
        device = connect(source, baud=baud, speed=math.inf)
    except (OSError, ValueError) as error:
        raise pytest.fail.Exception(str(error), pytrace=False) from None
    with device:
        yield device
