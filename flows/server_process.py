"""A Prefect server on loopback that lives as long as its standard input stays open.

Tied to its parent this way, it stops even when the parent is killed outright. It prints its port
first, and answers on it once it is ready.
"""

import os
import socket
import sys
import threading

_SECONDS_TO_STOP = 10


def main() -> None:
    listener = socket.create_server(("127.0.0.1", 0))
    print(listener.getsockname()[1], flush=True)
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())

    import uvicorn
    from prefect.server.api.server import create_app

    server = uvicorn.Server(uvicorn.Config(create_app(ephemeral=True), log_level="warning", lifespan="on"))

    def stop_with_parent() -> None:
        os.read(sys.stdin.fileno(), 1)
        server.should_exit = True
        threading.Event().wait(_SECONDS_TO_STOP)
        os._exit(1)

    threading.Thread(target=stop_with_parent, daemon=True).start()
    server.run(sockets=[listener])


if __name__ == "__main__":
    main()
