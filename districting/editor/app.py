"""The editor's addresses, and who may use them."""

import secrets
from typing import Any

from flask import Blueprint, Flask, Response, abort, request, send_file
from werkzeug.exceptions import HTTPException

from districting._nesting import parse_json
from districting.editor import page
from districting.editor.advice import ObstacleError
from districting.editor.journal import BehindError
from districting.editor.messages import field, read_edit, read_entries, read_size
from districting.editor.outcome import saved_lines
from districting.editor.session import Session
from districting.editor.shapes import shape_routes
from districting.errors import DistrictingError, InputError

HOST = "127.0.0.1"
LARGEST_REQUEST = 16 * 2**20
_PAGE_POLICY = (
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src data: https://tile.openstreetmap.org; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "Content-Security-Policy": _PAGE_POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "strict-origin",  # the rest of the address holds the token
    "X-Content-Type-Options": "nosniff",
}


def make_app(session: Session, *, token: str, port: int) -> Flask:
    app = Flask(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = LARGEST_REQUEST
    # Browsers leave out port 80.
    hosts = [f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")]

    @app.before_request
    def admit() -> None:
        host = request.headers.get("Host")
        if host not in hosts or request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(403, "The editor answers only its own page.")
        if not secrets.compare_digest(request.path.split("/")[1].encode(), token.encode()):
            abort(403, "This address is incomplete or out of date. Use the one that districting edit last printed.")

    @app.after_request
    def protect(response: Response) -> Response:
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response

    app.register_error_handler(HTTPException, lambda error: ({"error": error.description}, error.code))
    app.register_error_handler(DistrictingError, lambda error: ({"error": str(error)}, 400))
    app.register_error_handler(BehindError, lambda error: ({"error": str(error), "behind": True}, 400))
    app.register_error_handler(ObstacleError, lambda error: ({"error": str(error), "units": error.units.tolist()}, 400))
    app.register_blueprint(_files(session), url_prefix=f"/{token}")
    app.register_blueprint(_actions(session), url_prefix=f"/{token}")
    app.register_blueprint(shape_routes(session, _message), url_prefix=f"/{token}")
    return app


def _message() -> Any:
    if not request.is_json:
        abort(415, "The request must be JSON.")
    try:
        return parse_json(request.get_data())
    except ValueError as error:
        raise InputError(f"The request cannot be read: {error}. Reload the page.") from None


def _files(session: Session) -> Blueprint:
    routes = Blueprint("files", __name__)

    @routes.get("/")
    def html() -> str:
        return page.html(session.plan)

    @routes.get("/assets/<path:name>")
    def asset(name: str) -> Response:
        text = page.assets().get(name) or abort(404)
        # Not from `mimetypes`, which on Windows can call a script plain text.
        return Response(text, mimetype="text/css" if name.endswith(".css") else "text/javascript")

    @routes.get("/saved/<name>")
    def saved_map(name: str) -> Response:
        path = session.saved_map(name)
        response = send_file(path if path and path.is_file() else abort(404), mimetype="text/html")
        response.headers["Content-Security-Policy"] = "connect-src 'none'; frame-ancestors 'none'"
        return response

    return routes


def _actions(session: Session) -> Blueprint:
    routes = Blueprint("actions", __name__)

    @routes.get("/plan")
    def plan() -> dict[str, Any]:
        return {**session.content, **session.draft()}

    @routes.get("/inputs")
    def inputs() -> dict[str, Any]:
        return page.late_content(session.complete_plan())

    @routes.post("/draft")
    def draft() -> dict[str, Any]:
        message = _message()
        entries = read_entries(message, session.plan)
        return {"size": session.journal.append(entries, after=read_size(message))}

    @routes.post("/rebalance")
    def rebalance() -> dict[str, Any]:
        message = _message()
        labels, notes = session.rebalance(read_edit(message, session.plan), job=field(message, "job", str))
        return {"labels": labels.tolist(), "notes": notes}

    @routes.post("/cancel")
    def cancel() -> dict[str, Any]:
        session.cancel(field(_message(), "job", str))
        return {}

    @routes.post("/prepare-save")
    def prepare_save() -> dict[str, Any]:
        message = _message()
        return {"name": session.prepare_save(read_edit(message, session.plan), size=read_size(message))}

    @routes.post("/save")
    def save() -> dict[str, Any]:
        message = _message()
        edit = read_edit(message, session.plan)
        name = field(message, "name", str)
        path, saved = session.save(
            edit, name, size=read_size(message), with_current=field(message, "withCurrent", bool)
        )
        return {"name": name, "path": str(path), "lines": saved_lines(saved)}

    return routes
