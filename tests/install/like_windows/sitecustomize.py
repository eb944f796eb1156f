"""With this folder on PYTHONPATH, gaitstream's own modules see only what Windows has.

Libraries still see the real system, except that they get Windows' event loop.
"""

import asyncio
import builtins
import re
import socket

ABSENT_MODULES = {"fcntl", "grp", "posix", "pty", "pwd", "resource", "syslog", "termios", "tty"}
ABSENT_NAMES = {
    "os": r"fork.*|openpty|ttyname|get(e?[ug]id|pg.*|loadavg|priority)|set(sid|pg.*|priority|_blocking)|"
    r"sched_.*|SCHED_.*|nice|killpg|tc[gs]et.*|uname|sysconf|f(chmod|chown|datasync)|chown|statvfs|mkfifo|"
    r"pipe2|p(read|write)|posix_.*|O_(NONBLOCK|NOCTTY|CLOEXEC|SYNC|NOFOLLOW)|register_at_fork",
    "select": r"e?poll|kqueue",
    "signal": r"SIG(?!(ABRT|FPE|ILL|INT|SEGV|TERM|_DFL|_IGN)$).*|alarm|pause|[gs]etitimer|pthread_.*",
    "socket": r"AF_UNIX|SO_REUSEPORT|MSG_DONTWAIT|CMSG_.*|SCM_.*",
    "time": r"clock_.*|CLOCK_.*|tzset",
}


def absent(self):
    raise AttributeError("Windows has no such method")


class Socket(socket.socket):
    recvmsg = recvmsg_into = sendmsg = property(absent)


class Module:
    def __init__(self, real, **own):
        vars(self).update(own, _real=real)

    def __getattr__(self, name):
        if re.fullmatch(ABSENT_NAMES.get(self._real.__name__, ""), name):
            raise AttributeError(f"Windows has no {self._real.__name__}.{name}")
        return getattr(self._real, name)


class ProactorEventLoop(asyncio.SelectorEventLoop):
    def add_reader(self, *arguments):
        raise NotImplementedError("Windows' event loop cannot wait on a descriptor")


def import_as_on_windows(name, globals=None, locals=None, fromlist=(), level=0):
    spec = (globals or {}).get("__spec__")
    if not (spec and spec.name.startswith("gaitstream")):
        return usual_import(name, globals, locals, fromlist, level)
    if name in ABSENT_MODULES:
        raise ModuleNotFoundError(f"Windows has no {name}")
    module = usual_import(name, globals, locals, fromlist, level)
    own = {"sys": {"platform": "win32"}, "os": {"name": "nt"}, "socket": {"socket": Socket}}
    if name in (*own, *ABSENT_NAMES):
        module = Module(module, **own.get(name, {}))
        for each in fromlist or ():
            getattr(module, each)
    return module


usual_import, builtins.__import__ = builtins.__import__, import_as_on_windows
asyncio.new_event_loop = asyncio.events.new_event_loop = ProactorEventLoop
