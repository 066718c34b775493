import os
import secrets

import pytest

# A session of its own hides the streams of other runs on this machine.
THIS_MACHINE_ONLY = f"""
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {{127.0.0.1}}
Interfaces = {{127.0.0.1}}
[lab]
KnownPeers = {{127.0.0.1}}
SessionID = {secrets.token_hex(8)}
[log]
level = -3
"""


@pytest.fixture(scope="session", autouse=True)
def lsl_configuration(tmp_path_factory):
    """liblsl reads it once, at its first use, so it stays set for this process and its children."""
    path = tmp_path_factory.mktemp("lsl") / "lsl_api.cfg"
    path.write_text(THIS_MACHINE_ONLY)
    os.environ["LSLAPICFG"] = str(path)


@pytest.fixture
def pylsl(lsl_configuration):
    return pytest.importorskip("pylsl")


@pytest.fixture
def name():
    return f"test-{secrets.token_hex(4)}"
