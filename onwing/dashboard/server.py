"""Serves the dashboard on loopback, and lets neither server nor page call anywhere else."""

import gc
import signal
import socket
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from importlib import import_module
from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st
import uvicorn
from starlette.datastructures import Headers, MutableHeaders
from starlette.middleware import Middleware
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send
from streamlit.config import get_options_for_section, set_option
from streamlit.web.bootstrap import load_config_options

from onwing.dashboard.access import access_for
from onwing.pages.markup import as_html
from onwing.pages.palette import BLUE, INK, PANEL, RULE
from onwing.pages.snapshot import snapshot_of
from onwing.pages.today import today
from schemas.errors import OnwingError
from schemas.settings.unattended import DashboardSettings
from schemas.site import Site

_LOOPBACK = ("127.0.0.1", "localhost")
_ONLY_ITSELF = (
    "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
    "style-src 'self' 'unsafe-inline'; form-action 'none'; frame-ancestors 'self'"
)
#: These win over any Streamlit configuration of the user's.
_OPTIONS = {
    "browser.gatherUsageStats": False,
    "client.showErrorDetails": "none",
    "client.showErrorLinks": False,
    "client.toolbarMode": "minimal",
    "global.developmentMode": False,
    "logger.level": "error",
    "runner.magicEnabled": False,
    "runner.postScriptGC": False,
    "server.allowedHosts": [],
    "server.baseUrlPath": "",
    "server.enableAgentApi": False,
    "server.enableCORS": True,
    "server.enableStaticServing": False,
    "server.fileWatcherType": "none",
    "server.headless": True,
    "theme.base": "light",
    "theme.font": "sans-serif",
    "theme.baseFontSize": 15,
    "theme.primaryColor": BLUE,
    "theme.backgroundColor": "#FFFFFF",
    "theme.secondaryBackgroundColor": PANEL,
    "theme.textColor": INK,
    "theme.borderColor": RULE,
}


class _Guard:
    """Refuses what a page of another site asks through the user's browser.

    Streamlit would answer under any host name. And to judge a strange origin, it would ask a service on the internet
    for this machine's address.
    """

    def __init__(self, app: ASGIApp, hosts: frozenset[str]) -> None:
        self._app, self._hosts = app, hosts

    def _knows(self, address: str) -> bool:
        with suppress(ValueError):
            return urlsplit(address).hostname in self._hosts
        return False

    def _allows(self, headers: Headers) -> bool:
        return self._knows(f"//{headers.get('host', '')}") and all(map(self._knows, headers.getlist("origin")))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def confined(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message)["Content-Security-Policy"] = _ONLY_ITSELF
            await send(message)

        if scope["type"] == "lifespan" or self._allows(Headers(scope=scope)):
            await self._app(scope, receive, confined)
        elif scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": 1008})
        else:
            refusal = "Onwing answers only as 127.0.0.1, localhost, or the dashboard.url in onwing.toml."
            await PlainTextResponse(refusal, 403)(scope, receive, send)


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server(("127.0.0.1", port))
    except OSError:
        remedy = "Give another with --port, or set dashboard.port in onwing.toml so that the links in alerts follow"
        raise OnwingError(f"Port {port} is in use, or closed to this user. {remedy}.") from None


def _configure(proxies: list[str]) -> None:
    load_config_options(_OPTIONS | {"server.corsAllowedOrigins": proxies})
    for section in ("theme", "theme.light", "theme.dark"):  # the pages' own colours are for white
        for name, value in get_options_for_section(section).items():
            if value is not None and f"{section}.{name}" not in _OPTIONS:
                set_option(f"{section}.{name}", None)


def _warm_up(site: Site) -> None:
    """Do what the first visitor would wait for. Streamlit loads pandas to draw a chart."""
    for module in ("onwing.dashboard.frame", "pandas"):
        import_module(module)
    with suppress(Exception), snapshot_of(site) as snapshot:  # whatever is wrong, the page will say
        as_html(today(snapshot), picture=lambda _: "")
    gc.freeze()


def serve(
    site: Site, settings: DashboardSettings, port: int, ready: Callable[[int], None], decide: bool = False
) -> None:
    """Serve the dashboard until it is stopped. `ready` is called with the port, which is any free one for 0."""
    access = asdict(access_for(settings, decide))
    with _listen(port) as listener:
        proxies = [settings.url] if settings.url else []
        _configure(proxies)
        hosts = frozenset([*_LOOPBACK, *(urlsplit(url).hostname or "" for url in proxies)])
        app = st.App(
            Path(__file__).with_name("script.py"),
            secrets={"onwing": {"site": str(site.root), "access": access}},
            middleware=[Middleware(_Guard, hosts=hosts)],
        )
        _warm_up(site)
        ready(listener.getsockname()[1])
        config = uvicorn.Config(
            app, log_level="error", lifespan="on", timeout_graceful_shutdown=3, ws_per_message_deflate=False
        )
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
            signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))  # so that it tidies up
        uvicorn.Server(config).run([listener])
