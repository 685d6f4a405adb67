"""Start and stop the editor's server."""

import logging
import os
import secrets
import socket
import sys
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from waitress.server import BaseWSGIServer, create_server

from districting.editor.app import HOST, LARGEST_REQUEST, make_app
from districting.editor.session import Session
from districting.errors import InputError

# Slow requests each hold one, as does a cancelled Rebalance while the solver is still being compiled.
_THREADS = 16


def serve(plan: str | Path, *, port: int | None = None, open_browser: bool = True) -> None:
    """Edit the plan folder in the browser, until Ctrl-C. The address is printed. By default any free port is used."""
    with listening(plan, port=port) as (server, address), suppress(KeyboardInterrupt):
        print(address, flush=True)
        print("The editor is at that address. Ctrl-C stops it, and keeps your edits as a draft.", file=sys.stderr)
        if open_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        server.run()


@contextmanager
def listening(plan: str | Path, *, port: int | None = None) -> Iterator[tuple[BaseWSGIServer, str]]:
    """A server that is ready to run, and its address."""
    with _bound(port or 0) as listener:
        session = Session(Path(plan).expanduser())
        token = secrets.token_urlsafe(24)
        port = listener.getsockname()[1]
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a page's scripts all come at once
        server = create_server(
            make_app(session, token=token, port=port),
            sockets=[listener],
            threads=_THREADS,
            max_request_body_size=LARGEST_REQUEST,
            max_request_header_size=32_768,
            ident="districting",
        )
        assert isinstance(server, BaseWSGIServer)
        try:
            yield server, f"http://{HOST}:{port}/{token}/"
        finally:
            session.close()
            server.close()


def _bound(port: int) -> socket.socket:
    listener = socket.socket()
    # On Windows, SO_REUSEADDR would let another program take the same port.
    listener.setsockopt(socket.SOL_SOCKET, getattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_REUSEADDR), 1)
    try:
        listener.bind((HOST, port))
    except (OSError, OverflowError) as error:
        listener.close()
        why = os.strerror(error.errno) if isinstance(error, OSError) and error.errno else "There is no such port"
        raise InputError(f"Port {port} cannot be used: {why}. Give another --port, or leave it out.") from error
    return listener
