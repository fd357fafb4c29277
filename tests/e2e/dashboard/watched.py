"""The onwing command, but any attempt to reach beyond loopback is stopped before it leaves, and told on stderr."""

import sys

from onwing.__main__ import main

ADDRESS_AT = {"socket.connect": 1, "socket.sendto": 1, "socket.getaddrinfo": 0, "socket.gethostbyname": 0}


def confine(event, arguments):
    if event in ADDRESS_AT:
        address = arguments[ADDRESS_AT[event]]
        if (address[0] if isinstance(address, tuple) else address) not in ("127.0.0.1", "localhost", "::1"):
            print(f"reached out: {event} {address}", file=sys.stderr, flush=True)
            raise PermissionError(address)


sys.addaudithook(confine)
main()
