"""The command, in a Python from which what Windows lacks has been taken away."""

import asyncio  # noqa: F401
import importlib
import os
import select
import signal
import socket
import stat
import subprocess  # noqa: F401
import sys

# Like asyncio and subprocess, these have already chosen their POSIX half. Windows has another.
import numpy  # noqa: F401
import serial.tools.list_ports  # noqa: F401

_MODULES = "fcntl grp pty pwd readline resource syslog termios tty"
_NAMES = {
    os: """O_DIRECTORY O_NONBLOCK chown fdatasync fork forkpty geteuid getloadavg getpgrp getuid
        killpg mkfifo nice openpty pread pwrite sched_getaffinity sched_setscheduler set_blocking
        setsid statvfs sysconf tcgetpgrp ttyname uname wait4""",
    signal: "SIGALRM SIGCHLD SIGHUP SIGKILL SIGPIPE SIGQUIT SIGUSR1 SIGWINCH alarm pause setitimer",
    socket: "AF_UNIX MSG_DONTWAIT SO_REUSEPORT",
    select: "epoll poll",
}
_select = select.select


def select_sockets(*arguments):
    waited = [item for items in arguments[:3] for item in items]
    numbers = [item if isinstance(item, int) else item.fileno() for item in waited]
    if not numbers or not all(stat.S_ISSOCK(os.fstat(number).st_mode) for number in numbers):
        raise OSError("select takes only sockets, and at least one")
    return _select(*arguments)


if __name__ == "__main__":
    sys.modules |= dict.fromkeys(_MODULES.split())
    for module, names in _NAMES.items():
        for name in names.split():
            vars(module).pop(name, None)
    select.select = select_sockets

    from cortexity.cli import main
    from support.bare import module_names

    if sys.argv[1:] == ["import"]:
        sys.exit(print(len(list(map(importlib.import_module, module_names())))))
    sys.exit(main())
