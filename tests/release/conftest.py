import pytest

from release import ports
from support.tools import ROOT


@pytest.fixture(scope="session")
def released_sources(tmp_path_factory):
    return ports.unpack_release(tmp_path_factory.mktemp("sources"))


@pytest.fixture(scope="session")
def released(released_sources, tmp_path_factory):
    return ports.Library(released_sources, tmp_path_factory.mktemp("released"))


@pytest.fixture(scope="session")
def todays(tmp_path_factory):
    return ports.Library(ROOT, tmp_path_factory.mktemp("todays"))


@pytest.fixture
def todays_port(todays):
    with ports.terminal(todays.link(ports.HERE / "port.c")) as name:
        yield name
