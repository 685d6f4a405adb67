"""Downloads with progress, time-outs, bounded retries and a cache."""

import hashlib
import json
import logging
import os
import re
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import UTC, datetime
from email.utils import parsedate_to_datetime
from pathlib import Path
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

import platformdirs

from districting._release import RELEASE
from districting.errors import DownloadError
from districting.sources.scratch import scratch_in

if TYPE_CHECKING:
    import requests

logger = logging.getLogger(__name__)

CACHE_VARIABLE = "DISTRICTING_CACHE_DIR"
CONTACT_VARIABLE = "DISTRICTING_CONTACT"
_CACHE_VERSION = "v1"
_TRANSIENT_STATUSES = {202, 206, 408, 425, 429, 500, 502, 503, 504}
_PROGRESS_BYTES = 10 * 10**6

Parameters = Mapping[str, str | int | float]
BodyCheck = Callable[[bytes], object]


class TransientError(DownloadError):
    """A failure that may pass: a busy server, a dropped connection, a partial reply."""

    def __init__(self, message: str, *, retry_after: float | None = None, throttled: bool = False) -> None:
        super().__init__(message)
        self.retry_after = retry_after
        self.throttled = throttled


class BadRequestError(DownloadError):
    """The service does not accept the query as it is written."""


@dataclass(frozen=True)
class Token:
    """A secret that is sent in one header, to the host that was asked and to no other."""

    header: str
    secret: str = field(repr=False)
    prefix: str = ""

    @classmethod
    def from_environment(cls, variable: str, *, url: str, header: str, prefix: str = "") -> "Token | None":
        """The token for `url`, if the variable is set."""
        secret = os.environ.get(variable, "").strip()
        if not secret:
            return None
        if not re.fullmatch(r"[!-~]+", secret):
            raise DownloadError(f"{variable} has spaces or other characters that no token has. Set it again.")
        address = urlsplit(url)
        if address.scheme != "https" and address.hostname not in ("localhost", "127.0.0.1", "::1"):
            raise DownloadError(f"{variable} would travel unencrypted. Use an https URL, or unset it.")
        return cls(header, secret, prefix)

    def redact(self, text: str) -> str:
        return text.replace(self.secret, "[token]")


def default_cache_dir() -> Path:
    return Path(os.environ.get(CACHE_VARIABLE) or platformdirs.user_cache_path("districting"))


@dataclass(frozen=True, kw_only=True)
class Client:
    """How to talk to services. Times are in seconds."""

    offline: bool = False
    cache_dir: Path = field(default_factory=default_cache_dir)
    max_age: float = 7 * 86_400  # of a cached download; offline, any age will do
    timeout: float = 200.0  # of silence from the server
    max_duration: float = 1800.0  # of one reply
    attempts: int = 5
    max_wait: float = 120.0  # between attempts
    throttled_wait: float = 0.0  # the least after HTTP 429, where the service's rules set one
    max_bytes: int = 2 * 10**9  # of one reply, unpacked
    sleep: Callable[[float], object] = time.sleep

    def fetch(
        self,
        url: str,
        *,
        label: str,
        params: Parameters | None = None,
        data: Parameters | None = None,
        check: BodyCheck | None = None,
    ) -> Path:
        """The cached file that holds the reply to one `request`, made now if need be."""
        return self.cached(
            [url, params, data],
            lambda path: path.write_bytes(self.request(url, label=label, params=params, data=data, check=check)),
            label=label,
        )

    def cached(self, key: object, write: Callable[[Path], object], *, label: str) -> Path:
        """The cached file for `key` (any JSON value). `write` fills it; if that fails, nothing is kept."""
        digest = hashlib.sha256(json.dumps(key, sort_keys=True).encode()).hexdigest()
        path = self.cache_dir / _CACHE_VERSION / digest[:32]
        if path.is_file() and (self.offline or time.time() - path.stat().st_mtime < self.max_age):
            logger.info("Using %s as downloaded on %s", label, download_date(path))
            return path
        if self.offline:
            raise DownloadError(f"The cache has no copy of {label}. Run the same command once without --offline.")
        logger.info("Downloading %s", label)
        try:
            with scratch_in(path.parent) as scratch:
                partial = scratch / path.name
                write(partial)
                partial.replace(path)
        except OSError as error:
            raise DownloadError(
                f"Cannot write to the cache in {self.cache_dir}: {error.strerror}. "
                f"Set {CACHE_VARIABLE} to another folder."
            ) from error
        except DownloadError as error:
            if path.is_file():
                raise DownloadError(f"{error} Add --offline to use the copy from {download_date(path)}.") from None
            raise
        return path

    def request(
        self,
        url: str,
        *,
        label: str,
        params: Parameters | None = None,
        data: Parameters | None = None,
        token: Token | None = None,
        check: BodyCheck | None = None,
    ) -> bytes:
        """GET `url`, or POST `data` to it, without the cache. `label` names what is wanted, for messages.

        `check` inspects the body. It raises TransientError or ValueError (as `json.loads` does) to have the
        request made again, or any other of the package's errors to give up.
        """
        if self.offline:
            raise DownloadError(f"Cannot download {label} with --offline.")
        redact = token.redact if token else str
        failed = f"Could not download {label} from {urlsplit(url).hostname or url}"
        attempt = 0
        while True:
            attempt += 1
            try:
                return _checked(self._exchange(url, params, data, token), check)
            except TransientError as error:
                reason = redact(str(error)).rstrip(".")
                wait = 2.0**attempt if error.retry_after is None else max(1.0, error.retry_after)
                if error.throttled:
                    wait = max(wait, min(self.throttled_wait * attempt, self.max_wait))
            except DownloadError as error:
                # The cause is dropped on purpose: a server may echo the token.
                raise type(error)(f"{failed}: {redact(str(error)).rstrip('.')}.") from None
            if attempt >= self.attempts:
                raise DownloadError(f"{failed} in {attempt} attempts: {reason}. Try again later.")
            if wait > self.max_wait:
                raise DownloadError(f"{failed}: {reason}. The server asks for a wait of {wait:.0f} s; try again then.")
            logger.info("Attempt %d of %d failed: %s. Trying again in %.0f s", attempt, self.attempts, reason, wait)
            self.sleep(wait)

    def _exchange(self, url: str, params: Parameters | None, data: Parameters | None, token: Token | None) -> bytes:
        import requests

        from districting.sources.session import HttpSession, certificate_fault

        headers = {"User-Agent": _user_agent()} | ({token.header: token.prefix + token.secret} if token else {})
        try:
            with HttpSession(secret_header=token.header if token else None) as session:
                reply = session.request(
                    "GET" if data is None else "POST",
                    url,
                    params=params,
                    data=data,
                    headers=headers,
                    timeout=(min(15.0, self.timeout), self.timeout),
                    stream=True,
                )
                with reply:
                    body = self._read(reply)
        except requests.Timeout:
            raise TransientError("the server did not answer in time") from None
        except requests.exceptions.SSLError as error:
            if fault := certificate_fault(error):
                raise DownloadError(
                    f"its certificate is not trusted ({fault}). If your network has its own certificate authority, "
                    "have it added to the system's store, or name its file in REQUESTS_CA_BUNDLE"
                ) from None
            raise TransientError("the secure connection was dropped; check the network") from None
        except requests.ConnectionError:
            raise TransientError("the connection failed or timed out; check the network") from None
        except (requests.exceptions.ChunkedEncodingError, requests.exceptions.ContentDecodingError):
            raise TransientError("the reply was cut short") from None
        except requests.TooManyRedirects:
            raise DownloadError("it redirects without end") from None
        except (requests.RequestException, ValueError) as error:
            raise DownloadError(f"the request is not valid ({type(error).__name__}); check the URL") from None
        except OSError as error:  # REQUESTS_CA_BUNDLE names no file
            raise DownloadError(str(error)) from None
        if token and len(token.secret) >= 8:  # a shorter one may match data by chance
            body = body.replace(token.secret.encode(), b"[token]")
        _check_status(reply, body)
        return body

    def _read(self, reply: "requests.Response") -> bytes:
        deadline = time.monotonic() + self.max_duration
        body = bytearray()
        for block in reply.iter_content(1 << 16):
            body += block
            if len(body) > self.max_bytes:
                raise DownloadError(f"the reply is over the limit of {self.max_bytes // 10**6:,} MB. Ask for less")
            if time.monotonic() > deadline:
                raise DownloadError(f"the reply took over {self.max_duration:.0f} s. Ask for less")
            if len(body) % _PROGRESS_BYTES < len(block):
                logger.info("Received %d MB", len(body) // 10**6)
        return bytes(body)


def download_date(path: Path) -> str:
    """The day on which a cached file was downloaded."""
    return datetime.fromtimestamp(path.stat().st_mtime).date().isoformat()


def _user_agent() -> str:
    """The User-Agent header.

    OpenStreetMap's services ask for the program's name, and for someone to write to before they block it.
    """
    contact = os.environ.get(CONTACT_VARIABLE, "").strip()
    if not re.fullmatch(r"[ -~]*", contact):
        raise DownloadError(f"{CONTACT_VARIABLE} must be an e-mail or web address on one line, without accents")
    return f"districting/{RELEASE} (patrol district planning; {contact or 'Python package'})"


def _checked(body: bytes, check: BodyCheck | None) -> bytes:
    try:
        if check:
            check(body)
    except ValueError:
        raise TransientError("the reply was incomplete or not in the expected format") from None
    return body


def _check_status(reply: "requests.Response", body: bytes) -> None:
    if reply.status_code == 200:
        return
    words = re.sub(r"<[^>]*>|[\x00-\x1f]", " ", body[:20_000].decode(errors="replace")).split()
    message = f"HTTP {reply.status_code} {reply.reason}" + (f" ({' '.join(words)[:300]})" if words else "")
    if reply.status_code in _TRANSIENT_STATUSES:
        wait = _retry_after(reply.headers.get("Retry-After", ""))
        raise TransientError(message, retry_after=wait, throttled=reply.status_code == 429)
    raise (BadRequestError if reply.status_code == 400 else DownloadError)(message)


def _retry_after(header: str) -> float | None:
    """The wait that a Retry-After header asks for. It is a number of seconds or a date."""
    if re.fullmatch(r"\d+(\.\d+)?", header.strip()):
        return float(header)
    try:
        moment = parsedate_to_datetime(header)
    except ValueError:
        return None
    return max(0.0, (moment.replace(tzinfo=moment.tzinfo or UTC) - datetime.now(UTC)).total_seconds())
