"""A dashboard server of the tests' own, on a free port of the loopback address."""

import http.client
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
_HANDSHAKE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


@dataclass(frozen=True)
class Server:
    port: int
    pid: int
    log: Path
    address: str = "127.0.0.1"

    @property
    def url(self) -> str:
        return f"http://{self.address}:{self.port}"

    def session_status(self, host: str) -> int:
        """The answer to a browser that knows the server by this name: 101 for a session, 403 for none."""
        connection = http.client.HTTPConnection(self.address, self.port, timeout=30)
        try:
            connection.request("GET", "/_stcore/stream", headers={**_HANDSHAKE, "Host": f"{host}:{self.port}"})
            return connection.getresponse().status
        finally:
            connection.close()


def free_port(address: str = "127.0.0.1") -> int:
    with socket.socket() as probe:
        probe.bind((address, 0))
        return probe.getsockname()[1]


def wait_for(condition: Callable[[], object], what: str, seconds: float = 90) -> None:
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Gave up waiting for {what}")
        time.sleep(0.1)


@contextmanager
def running_server(
    *,
    checkout: bool = False,
    setup: str = "",
    environment: Mapping[str, str] | None = None,
    flags: Sequence[str] = (),
    address: str = "127.0.0.1",
) -> Iterator[Server]:
    """Serve as `dcent` does, from an empty folder and after the code in `setup`; or as `streamlit run app.py` does.

    `address` is where the flags or the environment make it listen.
    """
    port = free_port(address)
    if checkout:
        command = ["-m", "streamlit", "run", "app.py", "--server.port", str(port), "--server.headless", "true"]
    else:
        program = f"{setup}\nfrom dcent.cli import main\nraise SystemExit(main())"
        command = ["-c", program, "--port", str(port), "--no-browser", *flags]
    variables = {**os.environ, "PYTHONPATH": str(ROOT), "PYTHONUNBUFFERED": "1", **(environment or {})}
    with tempfile.TemporaryDirectory() as folder, (log := Path(folder) / "server.log").open("w") as output:
        process = subprocess.Popen(
            [sys.executable, *command], cwd=ROOT if checkout else folder, env=variables, stdout=output, stderr=output
        )
        try:
            wait_for(lambda: process.poll() is not None or _answers(address, port), "the server to start")
            if process.poll() is not None:
                raise RuntimeError(f"The server stopped:\n{log.read_text()}")
            yield Server(port, process.pid, log, address)
        finally:
            process.kill()
            process.wait()


def _answers(address: str, port: int) -> bool:
    connection = http.client.HTTPConnection(address, port, timeout=5)
    try:
        connection.request("GET", "/_stcore/health")
        return connection.getresponse().status == 200
    except OSError:
        return False
    finally:
        connection.close()
