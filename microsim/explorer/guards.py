"""Answer only the explorer's own pages. Any site that the user visits can send requests to their machine."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from microsim.errors import InputError
from microsim.limits import MAX_TOML_BYTES, MEGABYTE

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src data:; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class OwnRequestsOnly:
    """`pages` are those that a link from elsewhere may open."""

    def __init__(self, app: ASGIApp, port: int, pages: tuple[str, ...]) -> None:
        self._app, self._pages = app, pages
        ending = "" if port == 80 else f":{port}"
        self._hosts = (f"127.0.0.1{ending}", f"localhost{ending}")

    def _refusal(self, scope: Scope) -> str | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if host not in self._hosts:
            return f"The Host is not the explorer's own. Open http://{self._hosts[0]}/ instead."
        if headers.get("origin", f"http://{host}") != f"http://{host}":
            return "The Origin is not the explorer's own."
        # A browser sends no Origin when another site asks for a picture or a script, but it sends this.
        from_elsewhere = headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        opens_a_page = headers.get("sec-fetch-dest") == "document" and scope["path"] in self._pages
        return "The request comes from another site." if from_elsewhere and not opens_a_page else None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope)
        await (PlainTextResponse(refusal, 403) if refusal else self._app)(scope, receive, send_guarded)


async def limited_body(request: Request) -> bytes:
    """Counted as it arrives, since a request need not state its length."""
    body = bytearray()
    async for piece in request.stream():
        body += piece
        if len(body) > MAX_TOML_BYTES:
            raise InputError(
                f"The file is larger than the limit of {MAX_TOML_BYTES / MEGABYTE:g} MB. Choose a scenario file."
            )
    return bytes(body)
