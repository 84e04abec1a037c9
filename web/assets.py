"""The page's files. Only those in static/ are served."""

from pathlib import Path

from aiohttp import web

_TYPES = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
}


def asset_routes() -> list[web.RouteDef]:
    own = Path(__file__).with_name("static").iterdir()
    files = {path.name: path for path in own if path.suffix in _TYPES}
    files[""] = files.pop("index.html")
    return [_route(name, path) for name, path in files.items()]


def _route(name: str, path: Path) -> web.RouteDef:
    body = path.read_bytes()

    async def serve(_: web.Request) -> web.Response:
        return web.Response(body=body, content_type=_TYPES[path.suffix], charset="utf-8")

    return web.get(f"/{name}", serve)
