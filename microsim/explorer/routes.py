"""Which address gives what. Each page has a form, an answer that its script asks for, and perhaps downloads."""

from collections.abc import Callable
from importlib.resources import files
from typing import Any
from urllib.parse import urlencode

import jinja2
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from microsim._version import __version__
from microsim.engine import Progress
from microsim.errors import InputError
from microsim.explorer import formula_page, policy_page, survey_page
from microsim.explorer.controls import Choice, Query
from microsim.explorer.guards import OwnRequestsOnly, limited_body
from microsim.explorer.populations import Populations
from microsim.explorer.reply import Reply
from microsim.explorer.uploads import read_upload
from microsim.explorer.worker import Worker
from microsim.report.page import render_blocks, style_sheet

PAGES = {"/": "Compare policies", "/formula": "Test a formula", "/survey": "Make a practice survey"}
_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("microsim.explorer"),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)


def application(port: int) -> Starlette:
    populations, worker = Populations(), Worker()
    policies, surveys = policy_page.PolicyPage(populations), survey_page.SurveyPage(populations)

    def page(path: str, template: str, controls: Callable[[Query], dict[str, Any]]) -> Route:
        def show(request: Request) -> Response:
            shared = {"pages": PAGES, "path": path, "version": __version__}
            try:
                own = controls(request.query_params)
            except InputError as error:
                return HTMLResponse(_TEMPLATES.get_template("refusal.html").render(shared, error=error), 400)
            choice = Choice("population", "Country or file", populations.labels())
            return HTMLResponse(_TEMPLATES.get_template(template).render(shared | own, populations=choice))

        return Route(path, show)

    def answer(path: str, reply: Callable[[Query, Progress], Reply]) -> Route:
        async def send(request: Request) -> Response:
            return await worker.do(
                request, lambda progress: _drawn(reply(request.query_params, progress), progress)
            )

        return Route(f"/answer/{path}", send)

    def download(name: str, content: Callable[[str, Query, Progress], bytes]) -> Route:
        async def send(request: Request) -> Response:
            made = await worker.do(request, lambda progress: content(name, request.query_params, progress))
            saved = {"Content-Disposition": f'attachment; filename="{name}"'}
            return Response(made, headers=saved, media_type="application/octet-stream")

        return Route(f"/download/{name}", send)

    async def upload(request: Request) -> Response:
        name, content = request.query_params.get("name", "scenario"), await limited_body(request)
        question = await run_in_threadpool(read_upload, name, content, populations)
        return JSONResponse({"address": f"/?{urlencode(question.query())}"})

    routes = [
        page("/", "policies.html", policies.controls),
        page("/formula", "formula.html", formula_page.controls),
        page("/survey", "survey.html", surveys.controls),
        answer("policies", policies.answer),
        answer("formula", formula_page.answer),
        answer("survey", surveys.answer),
        *(download(name, policies.download) for name in policy_page.DOWNLOADS),
        download(survey_page.DOWNLOAD, surveys.download),
        Route("/upload", upload, methods=["POST"]),
        _static("explorer.js", "text/javascript"),
        _static("explorer.css", "text/css", style_sheet()),
    ]
    return Starlette(
        routes=routes,
        middleware=[Middleware(OwnRequestsOnly, port=port, pages=tuple(PAGES))],
        exception_handlers={
            InputError: lambda request, error: PlainTextResponse(str(error).removeprefix("scenario: "), 400),
            ClientDisconnect: lambda request, error: Response(status_code=204),
        },
    )


def _drawn(reply: Reply, progress: Progress) -> Response:
    parts: dict[str, str] = {}
    for name, blocks in reply.parts.items():
        parts[name] = ""
        for block in blocks:
            progress(0, 1)  # figures are slow enough to be worth cancelling
            parts[name] += render_blocks([block])
    return JSONResponse({"parts": parts, "status": reply.status, "next": reply.next_step})


def _static(name: str, media_type: str, before: str = "") -> Route:
    text = before + (files("microsim.explorer") / "static" / name).read_text("utf-8")
    return Route(f"/{name}", lambda request: Response(text, media_type=media_type))
