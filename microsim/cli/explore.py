"""`microsim explore`: open the explorer in a browser."""

import threading
import webbrowser
from contextlib import suppress
from importlib.util import find_spec
from typing import Annotated

import typer

from microsim.errors import InputError


def explore(
    port: Annotated[
        int | None, typer.Option(metavar="N", help="Port to listen on; by default 8750, or any free one.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the address.")] = False,
) -> None:
    """Compare policies, test a formula or make a survey in your browser. It runs on this machine alone."""
    if not (find_spec("starlette") and find_spec("uvicorn")):
        raise InputError(
            'The explorer needs the extra `explore`. In the folder of microsim, run: python -m pip install ".[explore]"'
        )
    from microsim.explorer import Explorer

    explorer = Explorer(port)
    print(f"The explorer is at {explorer.address} (press Ctrl+C to stop it)", flush=True)
    if not no_browser:
        # A browser that runs in the terminal would wait for a server that has not begun.
        threading.Thread(target=webbrowser.open, args=[explorer.address], daemon=True).start()
    with suppress(KeyboardInterrupt):
        explorer.serve()
