"""Fetches a device's log as recordings."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from cortexity.base._telling import progress, telling
from cortexity.base._writing import check_can_write, replacing
from cortexity.files.cxr import _from_log
from cortexity.files.cxr._card import Card, is_card
from cortexity.link._device import Device
from cortexity.link._errors import LinkError
from cortexity.link._line import TRIES, as_reply
from cortexity.link._log import BLOCK_SIZE, Fetcher, LogReply, unpack_block
from cortexity.link._transport import DEFAULT_BAUD
from cortexity.rig._arm import log_of
from cortexity.sources._connect import connect


@dataclass(frozen=True, kw_only=True)
class PulledFile:
    """One recording. `start` is None where the time of day is unknown. Gaps count as duration."""

    path: Path
    start: datetime | None
    duration_s: float
    resets: int


@dataclass(frozen=True, kw_only=True)
class Pulled:
    """What `pull` wrote, the newest first. `bytes_resumed` had been fetched by an earlier try."""

    files: list[PulledFile]
    bytes_fetched: int
    bytes_resumed: int
    notices: list[str]


def unfinished(output: Path) -> Path:
    return output.with_name(f"{output.name}.part")


def _fetched(device: Device, first: int, end: int) -> Iterator[bytes]:
    line = device._line
    fetcher, heard_at = Fetcher(line, device.identity, first), line.waited_s
    while fetcher.number < end:
        if (raw := fetcher.pop()) is not None:
            heard_at = line.waited_s
            yield raw
            continue
        if line.waited_s - heard_at > 2 * TRIES * line.retry_s:
            raise LinkError(
                f"{line.name} has stopped answering; the same command goes on from here"
            )
        if not line.has_frames:
            fetcher.ask(end)
        if (frame := line.next_frame()) and (reply := as_reply(frame)):
            fetcher.hear(reply)


def _resume_at(device: Device, log: LogReply, part: Path) -> int | None:
    """Where to go on, if what an earlier try fetched is of this very log."""
    last = Card(part).last() if part.exists() else None
    if last is None or not log.oldest <= last.number < log.next:
        return None
    [again] = _fetched(device, last.number, last.number + 1)
    return last.number + 1 if unpack_block(again) == last else None


def _fetch(device: Device, part: Path) -> tuple[int, list[str]]:
    """Returns how many bytes were there already, and notices."""
    log = log_of(device)
    with device._line_to_ourselves():
        resume_at = _resume_at(device, log, part)
        if resume_at is None and part.exists() and len(Card(part)):
            raise FileExistsError(
                f"{part} holds part of a log that {device.identity.name} does not have now; "
                f"pull {part} saves that, or remove it"
            )
        first = log.oldest if resume_at is None else resume_at
        with part.open("ab") as file:
            kept = file.truncate(0 if resume_at is None else file.tell() // BLOCK_SIZE * BLOCK_SIZE)
            for number, raw in enumerate(_fetched(device, first, log.next), first):
                if unpack_block(raw):
                    file.write(raw)
                progress((number + 1 - log.oldest) / (log.next - log.oldest))
    return kept, list(log.state.notices)


def _write(
    card: Card, name: str, output: Path, overwrite: bool
) -> tuple[list[PulledFile], list[str]]:
    recordings, notices = _from_log.runs_by_recording(card)
    notices = [*card.notices, *notices]
    if not recordings:
        raise ValueError(f"the log of {name} is empty; cortexity arm starts one")
    earlier = [output.with_stem(f"{output.stem}-{n}") for n in range(1, len(recordings))]
    for path in earlier:
        check_can_write(path, overwrite)
    files = []
    for runs, path in zip(reversed(recordings), [output, *reversed(earlier)], strict=True):
        with replacing(path) as file:
            _from_log.write(runs, card.between(runs[0].block, runs[-1].block), file, card.notices)
            file.flush()
            os.fsync(file.fileno())  # the user may erase the log next
        assert runs[0].description is not None
        samples = runs[-1].offset + runs[-1].end - runs[0].description.index
        duration_s = samples / runs[0].config.rate_hz
        start, resets = _from_log.began(runs), len(runs) - 1
        files.append(PulledFile(path=path, start=start, duration_s=duration_s, resets=resets))
        notices += [f"{path}: {notice}" for notice in _from_log.notices_of(runs)]
    return files, notices


@telling
def pull(
    source: Device | str | os.PathLike[str],
    output: str | os.PathLike[str],
    *,
    overwrite: bool = False,
    baud: int = DEFAULT_BAUD,
) -> Pulled:
    """Fetches a device's log as an ordinary recording. It erases nothing, and a stream goes on.

    Parameters
    ----------
    source : Device, str or path
        A device or its name, as for `connect`; or its card, an image of that, or the log's folder.
    output : str or path
        The `.cxr` file for the newest recording. Streams that were armed earlier go beside it, as
        `NAME-1.cxr` and so on from the oldest. A fetch that is cut off leaves `NAME.cxr.part`, and
        the next goes on from there.
    overwrite : bool
        Whether those files may be replaced.
    baud : int
        Of a serial port.

    Returns
    -------
    Pulled
    """
    output = Path(output)
    if output.suffix.lower() != ".cxr":
        raise ValueError(f"{output} must end in .cxr; cortexity export then gives other formats")
    check_can_write(output, overwrite)
    if not isinstance(source, Device):
        if is_card(Path(source)):
            return _pull_card(Path(source), output, overwrite)
        with connect(source, baud=baud) as device:
            return pull(device, output, overwrite=overwrite)
    part = unfinished(output)
    try:
        resumed, notices = _fetch(source, part)
        size = part.stat().st_size
        files, more = _write(Card(part), source.identity.name, output, overwrite)
    except ValueError:
        if part.exists() and not part.stat().st_size:
            part.unlink()
        raise
    part.unlink()
    return Pulled(
        files=files, bytes_fetched=size - resumed, bytes_resumed=resumed, notices=notices + more
    )


def _pull_card(path: Path, output: Path, overwrite: bool) -> Pulled:
    card = Card(path)
    if not card.is_ours:
        raise ValueError(f"{path} holds no log of a Cortexity device")
    files, notices = _write(card, str(path), output, overwrite)
    return Pulled(
        files=files, bytes_fetched=len(card) * BLOCK_SIZE, bytes_resumed=0, notices=notices
    )
