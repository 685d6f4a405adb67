"""Connections that trust what the system trusts, and keep a token from other hosts. Slow to import."""

import ssl
from typing import Any

import requests
import truststore
from requests.adapters import HTTPAdapter

_MAX_REDIRECTS = 5


class HttpSession(requests.Session):
    def __init__(self, *, secret_header: str | None) -> None:
        super().__init__()
        self._secret_header = secret_header
        self.max_redirects = _MAX_REDIRECTS
        self.mount("https://", _SystemTrust())

    def rebuild_auth(self, prepared_request: requests.PreparedRequest, response: requests.Response) -> None:
        # Requests guards only the Authorization header across redirects.
        super().rebuild_auth(prepared_request, response)
        if self._secret_header and self.should_strip_auth(str(response.request.url), str(prepared_request.url)):
            prepared_request.headers.pop(self._secret_header, None)


class _SystemTrust(HTTPAdapter):
    """Trusts the system's certificates, where a department's own authority is, as well as Requests' bundle."""

    def init_poolmanager(self, *args: Any, **options: Any) -> None:
        super().init_poolmanager(*args, **options, ssl_context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))

    def proxy_manager_for(self, proxy: str, **options: Any) -> Any:
        return super().proxy_manager_for(proxy, **options, ssl_context=truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT))


def certificate_fault(error: BaseException) -> str | None:
    """What is wrong with the server's certificate, if that is why the connection failed."""
    cause: BaseException | None = error
    while cause is not None:
        if isinstance(cause, ssl.SSLCertVerificationError):
            return str(getattr(cause, "verify_message", None) or cause).rstrip(".")
        if type(cause).__name__ == "CertificateError":  # urllib3's own check of the host's name
            return str(cause)
        cause = cause.__cause__ or cause.__context__
    return None
