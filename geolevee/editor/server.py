"""The editor's server. It answers only its own page, on this machine."""

import hmac
import json
import logging
import math
import secrets
import sys
import threading
import time
import webbrowser
from collections.abc import Callable
from typing import Any

import click
import flask
import waitress

from geolevee.editor.judge import View
from geolevee.editor.page import editor_page
from geolevee.editor.rows import as_wells
from geolevee.editor.session import Outdated, Session
from geolevee.errors import OUT_OF_MEMORY, InputError, is_out_of_memory
from geolevee.progress import Cancelled
from geolevee.study.analyses import MENDED, OPTIMIZED

HOST = "127.0.0.1"
TOKEN_HEADER = "X-Geolevee-Token"
_MOST_BYTES = 30_000_000
_POLICY = (
    "default-src 'none'; script-src 'nonce-{}'; style-src 'unsafe-inline'; connect-src 'self'; "
    "img-src data: https://basemap.nationalmap.gov; base-uri 'none'; form-action 'none'; "
    "frame-ancestors 'none'"
)
Body = dict[str, Any]


def _view(body: Body) -> View:
    view = View(str(body["case"]), float(body["rise"]), None if body["out"] is None else int(body["out"]))
    if not math.isfinite(view.rise):
        raise InputError("the river's stage is not a number.")
    return view


def _actions(session: Session) -> dict[str, Callable[[Body], Any]]:
    def wells(body: Body) -> Any:
        return as_wells(session.project, body["wells"])

    def work(action: Callable[[Body], Any]) -> Callable[[Body], Any]:
        def in_turn(body: Body) -> Any:
            with session.working(str(body["loaded"])):
                return action(body)

        return in_turn

    def state(body: Body) -> Any:
        session.unsaved = bool(body.get("unsaved"))
        return session.state()

    def opening(body: Body) -> Any:
        with session.working(None):
            return session.opening(bool(body["withWells"]))

    return {
        "state": state,
        "open": opening,
        "cancel": lambda _: session.cancel(),
        "probe": lambda body: session.judge.probe(wells(body), _view(body), complex(*body["at"])),
        "report": lambda _: bool(session.report and webbrowser.open(session.report.as_uri())),
        "view": work(lambda body: session.judge.view(wells(body), _view(body))),
        "verdict": work(lambda body: session.judge.verdict(wells(body), bool(body["whole"]))),
        "mend": work(lambda body: session.search(wells(body), MENDED)),
        "optimize": work(lambda body: session.search(wells(body), OPTIMIZED)),
        "save": work(lambda body: session.save(wells(body), body["revision"])),
        "package": work(lambda body: session.package(body["revision"])),
    }


def _answer(content: Any, status: int = 200) -> flask.Response:
    return flask.Response(
        json.dumps(content, separators=(",", ":"), allow_nan=False), status, mimetype="application/json"
    )


def make_app(session: Session, token: str) -> flask.Flask:
    app, actions = flask.Flask(__name__, static_folder=None, template_folder=None), _actions(session)
    app.config["MAX_CONTENT_LENGTH"] = _MOST_BYTES

    @app.before_request
    def refuse_strangers() -> flask.Response | None:
        """Another site can reach this port through the user's browser, even under a name of its own."""
        request = flask.request
        host, port = request.headers.get("Host", ""), request.environ["SERVER_PORT"]
        own = host in (f"{name}{'' if port == '80' else ':' + port}" for name in (HOST, "localhost"))
        own &= request.headers.get("Origin", f"http://{host}") == f"http://{host}"
        given = (
            request.args.get("token", "") if request.path == "/" else request.headers.get(TOKEN_HEADER, "")
        )
        if own and hmac.compare_digest(given.encode(), token.encode()):
            return None
        return flask.Response("Open the address that `geolevee edit` printed.\n", 403, mimetype="text/plain")

    @app.after_request
    def keep_private(response: flask.Response) -> flask.Response:
        response.headers.update(
            {
                "Cache-Control": "no-store",
                "Referrer-Policy": "same-origin",
                "X-Content-Type-Options": "nosniff",
            }
        )
        return response

    @app.get("/")
    def page() -> flask.Response:
        nonce = secrets.token_urlsafe()
        return flask.Response(editor_page(nonce), headers={"Content-Security-Policy": _POLICY.format(nonce)})

    @app.post(f"/<any({', '.join(actions)}):name>")
    def act(name: str) -> flask.Response:
        body = flask.request.get_json()
        try:
            return _answer(actions[name](_Body(body if isinstance(body, dict) else {})))
        except Cancelled:
            return _answer({"kind": "cancelled", "error": "It was cancelled."}, 409)
        except Outdated as error:
            return _answer({"kind": error.kind, "error": str(error)}, 409)
        except InputError as error:
            return _answer(
                {
                    "kind": "refused",
                    "error": error.problems[0]
                    + f" And {len(error.problems) - 1} more." * (len(error.problems) > 1),
                },
                422,
            )
        except Exception as error:
            if not is_out_of_memory(error):
                raise
            return _answer({"kind": "refused", "error": OUT_OF_MEMORY}, 507)

    return app


class _Body(dict[str, Any]):
    def __missing__(self, key: str) -> Any:
        raise InputError(f"the page did not send `{key}`. Load it again.")


def listening(session: Session, port: int = 0) -> tuple[Any, str]:
    """A server that is ready to run, and its address."""
    token = secrets.token_urlsafe(24)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # waiting for a turn is no news here
    try:
        server = waitress.create_server(
            make_app(session, token), host=HOST, port=port, threads=8, max_request_body_size=_MOST_BYTES
        )
    except (OSError, OverflowError, ValueError) as error:
        raise InputError(f"port {port} cannot be used ({error}). Choose another, or leave it out.") from None
    return server, f"http://{HOST}:{server.effective_port}/?token={token}"


def serve(session: Session, port: int, browser: bool) -> None:
    server, address = listening(session, port)
    click.echo(address)
    click.echo("The editor is at the address above. Ctrl-C stops it.", err=True)
    if browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    threading.Thread(target=server.run, daemon=True).start()
    try:
        _wait_to_be_stopped(session)
    finally:
        session.cancel()
        server.task_dispatcher.shutdown()  # waits for a save that is under way


def _wait_to_be_stopped(session: Session) -> None:
    while True:
        try:
            time.sleep(1)
        except KeyboardInterrupt:
            if not (session.unsaved and sys.stdin.isatty()):
                raise
            try:
                if click.confirm("\nThe page has unsaved work. Stop all the same?", err=True):
                    raise
            except click.Abort:
                raise KeyboardInterrupt from None
