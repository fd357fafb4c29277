"""A Prefect server on loopback that lives as long as its standard input stays open.

Tied to its parent this way, it stops even when the parent is killed outright. It prints its address
first, or nothing if the port is taken, and answers on it once it is ready. Its arguments are the ports to try,
0 for any. With none, it has neither a scheduler nor pages, and is quicker to start.
"""

import os
import signal
import socket
import sys
import threading
from contextlib import suppress

_SECONDS_TO_STOP, _SECONDS_TO_OUTLAST = 10, 45


def _listen(ports: list[int]) -> socket.socket:
    for port in ports:
        with suppress(OSError):
            return socket.create_server(("127.0.0.1", port))
    sys.exit(1)


def _end_in(seconds: float) -> None:
    timer = threading.Timer(seconds, os._exit, [1])
    timer.daemon = True
    timer.start()


def main() -> None:
    """Print the server's address, and serve until standard input closes."""
    # A signal to the whole group must leave it there long enough to hear that the flow was stopped.
    for each in (signal.SIGINT, signal.SIGTERM):
        signal.signal(each, lambda *_: _end_in(_SECONDS_TO_OUTLAST))
    ports = [int(port) for port in sys.argv[1:]]
    listener = _listen(ports or [0])
    address = f"http://127.0.0.1:{listener.getsockname()[1]}"
    print(address, flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    # By default, Prefect lets any web page that is open on this machine call its API.
    os.environ.update(PREFECT_SERVER_CORS_ALLOWED_ORIGINS=address, PREFECT_SERVER_UI_API_URL="/api")

    import uvicorn
    from prefect.server.api.server import create_app

    server = uvicorn.Server(uvicorn.Config(create_app(ephemeral=not ports), log_level="warning", lifespan="on"))

    def stop_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        server.should_exit = True
        _end_in(_SECONDS_TO_STOP)

    threading.Thread(target=stop_with_parent, daemon=True).start()
    # Outside the main thread, uvicorn leaves the signals alone.
    serving = threading.Thread(target=server.run, kwargs={"sockets": [listener]})
    serving.start()
    serving.join()


if __name__ == "__main__":
    main()
