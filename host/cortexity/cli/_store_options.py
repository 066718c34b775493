"""The options that give a device storage for its log."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from cortexity.base._checks import check_range
from cortexity.files.cxr._card import Card, is_blank
from cortexity.link._log import BLOCK_SIZE
from cortexity.native._storage import FileStorage

_USUAL_MB = 256.0


def add_store(parser: ArgumentParser, metavar: str, where: str, usual_mb: str) -> None:
    add = parser.add_argument_group("a log on the device").add_argument
    add("--store", metavar=metavar, help=f"give the device storage, for arm and pull; {where}")
    add("--store-mb", type=float, metavar="MB", help=f"the size of that storage; {usual_mb}")


def add_image(parser: ArgumentParser) -> None:
    add_store(parser, "IMAGE", "in this file, made if it is absent", f"default: {_USUAL_MB:g}")


def opened_image(args: Namespace, *, is_durable: bool = False) -> FileStorage | None:
    if args.store is None:
        if args.store_mb is not None:
            raise ValueError("--store-mb needs --store")
        return None
    path, megabytes = Path(args.store), _USUAL_MB if args.store_mb is None else args.store_mb
    check_range("--store-mb", megabytes, 0.05, 1e6, "MB")
    size = int(megabytes * 1e6) // BLOCK_SIZE * BLOCK_SIZE
    if not path.exists() or not path.stat().st_size:
        with path.open("ab") as file:
            file.truncate(size)
    elif args.store_mb is not None and path.stat().st_size != size:
        raise ValueError(f"{path} exists, and keeps its size; leave out --store-mb")
    elif not (is_blank(path) or Card(path).is_ours):
        raise ValueError(f"{path} is no device's log, and would be overwritten; name a new file")
    return FileStorage(path, is_durable=is_durable)
