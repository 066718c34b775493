"""Bytes to and from a device."""

from collections.abc import Iterator
from typing import Protocol

DEFAULT_BAUD = 115200
READ_WAIT_S = 0.05


class Port(Protocol):
    """The least that `Device` needs. It is read only while its caller iterates."""

    def read(self) -> bytes:
        """What has arrived, after waiting at most about 50 ms for the first byte."""

    def write(self, data: bytes) -> None:
        """Sends all of it. Another thread may be in `read` meanwhile."""

    def close(self) -> None:
        """Frees the line. It may be called twice."""


class Transport(Port):
    """A line to a device. To reach one in a new way, subclass this and give it to `Device`.

    Write `read`, `write` and `close`. The first two raise `LinkError` once the line is lost.

    Attributes
    ----------
    in_real_time : bool
        Whether samples come as they are taken, so that their arrival tells their time.
    waits_for_host : bool
        Whether the signal stands still while nobody reads, as a file does.
    can_reopen : bool
        Whether `reopen` is worth trying.
    bytes_a_second : float or None
        What the line carries from the device, if that is less than the device itself knows.
        A stream that needs more has a notice.
    frame_bytes : int
        The longest that a frame should be where there is a choice. One lost packet costs a frame.
    notices : tuple of str
        What the user should be told about each stream from the ADC.
    not_eeg : tuple of int
        The places, from 0, of the ADC's inputs that are known to record something else.
    synthetic : bool
        Whether the ADC is a model, which the firmware in an emulator cannot know.
    """

    in_real_time = True
    waits_for_host = False
    can_reopen = False
    bytes_a_second: float | None = None
    frame_bytes = 2**16
    notices: tuple[str, ...] = ()
    not_eeg: tuple[int, ...] = ()
    synthetic = False

    def reopen(self) -> Iterator["Transport"]:
        """Opens, one at a time, each line on which the lost device may be now.

        This one has been closed. The caller asks who is on each, and closes those it does not keep.
        """
        return iter(())


class PlainTransport(Transport):
    """A `Port` that says nothing about itself."""

    def __init__(self, port: Port) -> None:
        self.port = port

    def read(self) -> bytes:
        return self.port.read()

    def write(self, data: bytes) -> None:
        self.port.write(data)

    def close(self) -> None:
        self.port.close()
