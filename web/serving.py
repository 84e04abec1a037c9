"""An HTTP server that answers only its own page and programs, never another site's page."""

import errno
import ipaddress
import socket
from collections.abc import AsyncGenerator, Iterable
from contextlib import asynccontextmanager

from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from ..common.errors import BadSetting, NetworkError
from ..common.net.address import Address, resolve

_LARGEST_REQUEST = 4096
_CLOSING_SECONDS = 0.2
_HEADERS = {
    "Cache-Control": "no-cache",
    "Content-Security-Policy": "default-src 'self'; base-uri 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


@asynccontextmanager
async def serving(listen: Address, routes: Iterable[web.RouteDef]) -> AsyncGenerator[Address]:
    """Gives the address that was bound."""
    app = web.Application(middlewares=[_guard(listen.host)], client_max_size=_LARGEST_REQUEST)
    app.add_routes(routes)
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=_CLOSING_SECONDS)
    with await _listen(listen) as listener:
        await runner.setup()
        try:
            await web.SockSite(runner, listener).start()
            yield Address(*listener.getsockname()[:2])
        finally:
            await runner.cleanup()


async def _listen(address: Address) -> socket.socket:
    everywhere = not address.host and socket.has_dualstack_ipv6()
    local = await resolve(address) if address.host else ("", address.port)
    family = socket.AF_INET6 if everywhere or ":" in local[0] else socket.AF_INET
    try:
        return socket.create_server(local, family=family, dualstack_ipv6=everywhere)
    except OSError as error:
        reasons = {
            errno.EACCES: "that port needs root",
            errno.EADDRINUSE: "the port is already in use",
            errno.EADDRNOTAVAIL: "that is not an address of this machine",
        }
        reason = reasons.get(error.errno or 0, error.strerror)
        raise NetworkError(f"cannot serve HTTP on {address}: {reason}") from error


def _guard(bound_name: str) -> Middleware:
    """Another site can point a name of its own at this machine, but cannot forge an address."""
    machine = socket.gethostname().lower()
    names = {"localhost", machine, f"{machine}.local", bound_name.lower()} - {""}

    @web.middleware
    async def check(request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "").lower()
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        if name not in names and not _is_address(name):
            raise web.HTTPForbidden(text="unknown Host: use localhost or this machine's address")
        origin = request.headers.get("Origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise web.HTTPForbidden(text="requests from another origin are refused")
        try:
            response = await handler(request)
        except BadSetting as error:
            raise web.HTTPBadRequest(text=str(error)) from error
        except NetworkError as error:
            raise web.HTTPBadGateway(text=str(error)) from error
        if not response.prepared:
            response.headers.update(_HEADERS)
        return response

    return check


def _is_address(name: str) -> bool:
    try:
        ipaddress.ip_address(name)
    except ValueError:
        return False
    return True
