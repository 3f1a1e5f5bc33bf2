"""A fork server: it imports the big libraries once, where each notebook would spend seconds on them.

    python -m sihc.pipeline.warm serve COMMAND ...     run COMMAND, with the server beside it
    python -m sihc.pipeline.warm MODULE ...            as python -m MODULE, in a fork of the server

Each notebook still gets a process of its own, and imports sihc afresh. Without a server, or on a
system other than Linux, where forking is less safe, MODULE simply runs here.
"""

import json
import os
import runpy
import signal
import socket
import socketserver
import subprocess
import sys
import tempfile
import traceback
from contextlib import suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from threading import Thread
from typing import Any

from sihc.support.files import write_text
from sihc.support.memory import collect_garbage_seldom
from sihc.support.progress import NOTICE_FILE

ADDRESS = "SIHC_WARM_PYTHON"
KERNEL = "sihc-warm"  # The name by which Jupyter's tools find a warm kernel.
# The second starts no workers of its own, for when the tests fill the other cores.
KERNELS = {KERNEL: {}, f"{KERNEL}-one-core": {"LOKY_MAX_CPU_COUNT": "1"}}
LONGEST_TMPDIR = 70  # Bytes. A socket's whole path may have 103 on macOS, and 107 on Linux.
LIBRARIES = """papermill ipykernel.kernelapp pandas matplotlib.backends.backend_pdf
matplotlib.backends.backend_agg seaborn arviz_stats.base scipy.signal h5netcdf h5py joblib rdata
tabulate filelock tqdm pandas.io.formats.style"""


def socket_folder() -> tempfile.TemporaryDirectory[str]:
    """A temporary folder that only its owner can reach, with a path short enough for sockets."""
    too_long = os.name == "posix" and len(os.fsencode(tempfile.gettempdir())) > LONGEST_TMPDIR
    return tempfile.TemporaryDirectory(dir="/tmp" if too_long else None)


def _import_jsonschema_quickly() -> None:
    """It would spend two seconds on an optional parser that notebooks do not use, so hide that."""
    sys.modules["rfc3987_syntax"] = None  # type: ignore[assignment]
    try:
        import_module("jsonschema")
    finally:
        del sys.modules["rfc3987_syntax"]


@cache
def _import_libraries() -> None:
    _import_jsonschema_quickly()
    os.environ.setdefault("MPLBACKEND", "module://matplotlib_inline.backend_inline")
    for name in LIBRARIES.split():
        import_module(name)
    import_module("numba.core.registry").cpu_target.target_context.refresh()


def _run_module(arguments: list[str]) -> None:
    sys.argv = arguments
    runpy.run_module(arguments[0], run_name="__main__", alter_sys=True)


class _Fork(socketserver.StreamRequestHandler):
    """Takes on the caller's streams, folder and environment, and lives no longer than the caller."""

    def handle(self) -> None:
        for number, stream in enumerate(socket.recv_fds(self.request, 1, 3)[1]):
            os.dup2(stream, number)
        # The server's own objects remember what they wrote to, which may have been of another kind.
        sys.stdout, sys.stderr = (os.fdopen(n, "w", 1, closefd=False) for n in (1, 2))
        folder, environment, arguments = json.loads(self.rfile.readline())
        os.chdir(folder)
        os.setpgid(0, 0)  # So that its own workers can end with it.
        os.environ.update(environment)
        os.environ.pop("JPY_PARENT_PID", None)  # A kernel would take its new parent for a dead one.
        Thread(target=self._end_with_caller, daemon=True).start()
        status: Any = 1
        try:
            _run_module(arguments)
            status = 0
        except SystemExit as end:
            status = end.code
        except Exception:
            traceback.print_exc()
        sys.stdout.flush()
        self.wfile.write(json.dumps(status).encode() + b"\n")

    def _end_with_caller(self) -> None:
        with suppress(OSError):
            self.request.recv(1)
        os.killpg(0, signal.SIGTERM)


def serve(command: list[str]) -> int:
    with socket_folder() as folder:
        launch = [
            sys.executable,
            "-m",
            "sihc.pipeline.warm",
            "ipykernel_launcher",
            "-f",
            "{connection_file}",
        ]
        for name, settings in KERNELS.items():
            kernel = {"argv": launch, "display_name": name, "language": "python", "env": settings}
            write_text(Path(folder, "kernels", name, "kernel.json"), json.dumps(kernel))
        os.environ["JUPYTER_PATH"] = folder
        os.environ[NOTICE_FILE] = str(Path(folder, "compiling"))
        if sys.platform != "linux":
            return subprocess.call(command, close_fds=False)
        return _serve_beside(command, str(Path(folder, "socket")))


def _serve_beside(command: list[str], address: str) -> int:
    class Server(socketserver.ForkingMixIn, socketserver.UnixStreamServer):
        timeout, request_queue_size, max_children, block_on_close = 0.05, 128, 256, False

        def process_request(self, *request: Any) -> None:
            _import_libraries()  # Not before, so that a make with nothing to do stays quick.
            super().process_request(*request)

    os.environ[ADDRESS] = address
    with Server(address, _Fork) as server, subprocess.Popen(command, close_fds=False) as child:
        while child.poll() is None:
            server.handle_request()
    return child.returncode


def run(arguments: list[str]) -> Any:
    if ADDRESS not in os.environ:
        _import_jsonschema_quickly()
        return _run_module(arguments)
    with socket.socket(socket.AF_UNIX) as server:
        server.connect(os.environ[ADDRESS])
        socket.send_fds(server, [b"."], [0, 1, 2])
        server.sendall(json.dumps([str(Path.cwd()), dict(os.environ), arguments]).encode() + b"\n")
        return json.loads(server.makefile().readline() or '"The warm Python ended early."')


if __name__ == "__main__":
    collect_garbage_seldom()
    try:
        sys.exit(serve(sys.argv[2:]) if sys.argv[1] == "serve" else run(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
