"""A mail server and a webhook on loopback, which keep what they are sent."""

import json
import socket
import threading
import time
from contextlib import contextmanager
from email import message_from_bytes, policy
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from aiosmtpd.controller import Controller


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


class Hook(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        #: What it answers with. It keeps a message only if that is 200.
        self.status, self.answer, self.received, self.paths = 200, None, [], []
        #: How long it takes to answer.
        self.seconds = 0
        self.address = f"127.0.0.1:{self.server_address[1]}"
        self.url = f"json://{self.address}/hook"

    @property
    def texts(self):
        return [f"{each['title']}\n{each['message']}" for each in self.received]


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        self.server.paths.append(self.path)
        if self.server.status == 200:
            self.server.received.append(body)
        time.sleep(self.server.seconds)
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(self.server.answer or self.path.encode())  # as a careless server does with a secret

    def log_message(self, *_):
        pass


@contextmanager
def webhook():
    with Hook() as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


class Mailbox:
    def __init__(self):
        self.port, self.received = free_port(), []
        self.url = f"mailto://127.0.0.1:{self.port}?from=onwing@example.com&to=engineer@example.com"

    async def handle_RCPT(self, _server, _session, envelope, address, _options):
        if address.startswith("left@"):
            return "550 No such user"
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, _server, _session, envelope):
        self.received.append(message_from_bytes(envelope.content, policy=policy.default))
        return "250 OK"


@contextmanager
def mail_server():
    mailbox = Mailbox()
    controller = Controller(mailbox, hostname="127.0.0.1", port=mailbox.port, server_hostname="localhost")
    controller.start()
    try:
        yield mailbox
    finally:
        controller.stop()
