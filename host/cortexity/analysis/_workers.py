"""Where tasks run: on this machine's cores, or on a Dask cluster."""

import contextlib
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import Any, Protocol

from cortexity._version import VERSION
from cortexity.base._extras import require
from cortexity.measures._threads import usable_cores
from cortexity.reference._arguments import check_workers

_TASKS_A_THREAD = 4  # under way at once, which is what bounds the memory
_CONNECT_S = 10
_RECOUNT_S = 2


class WorkersError(OSError):
    """No file is to blame, so the run stops."""


class Workers(Protocol):
    @property
    def capacity(self) -> int: ...

    def submit(self, function: Callable[..., Any], *arguments: Any) -> "Future[Any]": ...

    def result(self, future: "Future[Any]") -> Any: ...


class _Threads:
    """The kernels, numpy and zlib let go of the GIL, and threads need no copy of the samples."""

    def __init__(self, count: int) -> None:
        self.capacity = _TASKS_A_THREAD * count
        self._pool = ThreadPoolExecutor(count)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> "Future[Any]":
        return self._pool.submit(function, *arguments)

    def result(self, future: "Future[Any]") -> Any:
        return future.result()

    def close(self) -> None:
        self._pool.shutdown(cancel_futures=True)


def _in_release(version: str, function: Callable[..., Any], *arguments: Any) -> Any:
    if version != VERSION:
        raise WorkersError(f"a worker has cortexity {VERSION}; install {version} on all of them")
    return function(*arguments)


class _Cluster:
    """A task carries its samples. So workers need no files, and a dead one's tasks run again."""

    def __init__(self, address: str, tell: Callable[[str], None]) -> None:
        require("distributed")
        import distributed

        self._address = address
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise WorkersError(
                f"no Dask scheduler answers at {address!r}; start one with `dask scheduler`, and "
                "give its address, as in tcp://127.0.0.1:8786"
            ) from error
        self._count_threads()
        if not self._threads:
            tell(f"waiting for workers; start some with `dask worker {address}`")

    @contextlib.contextmanager
    def _connected(self) -> Iterator[None]:
        try:
            yield
        except (Exception, CancelledError) as error:
            if self._client.status == "running" and isinstance(error, ValueError | WorkersError):
                raise
            raise WorkersError(
                f"the Dask cluster at {self._address} failed ({type(error).__name__}: "
                f"{str(error).strip().partition(chr(10))[0]}); see that it is up, and that its "
                f"workers have cortexity {VERSION}"
            ) from error

    def _count_threads(self) -> None:
        with self._connected():
            self._threads = sum(self._client.nthreads().values())
        self._counted_at = time.monotonic()

    @property
    def capacity(self) -> int:
        if time.monotonic() - self._counted_at > _RECOUNT_S:
            self._count_threads()
        return _TASKS_A_THREAD * max(int(self._threads), 1)

    def submit(self, function: Callable[..., Any], *arguments: Any) -> Any:
        with self._connected():
            return self._client.submit(_in_release, VERSION, function, *arguments, pure=False)

    def result(self, future: "Future[Any]") -> Any:
        with self._connected():
            return future.result()

    def close(self) -> None:
        self._client.close()


@contextlib.contextmanager
def open_workers(
    count: int, scheduler: str | None, tell: Callable[[str], None]
) -> Iterator[Workers]:
    check_workers(count)
    threads = usable_cores() if count == -1 else count
    pool = _Threads(threads) if scheduler is None else _Cluster(scheduler, tell)
    with contextlib.closing(pool):
        yield pool
