"""Files that a study names by address and hash: downloaded once, checked, and used offline after that."""

import gzip
import re
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from tiebout.engine.files import atomic
from tiebout.engine.progress import DownloadBars
from tiebout.engine.provenance import sha256
from tiebout.errors import InputError
from tiebout.tables import limits
from tiebout.tables.settings import Remote, TableSettings

TIMEOUT = 30.0  # seconds of silence
LONGEST = 3600.0  # seconds for one attempt
PAUSES = (1.0, 5.0)  # seconds before each further attempt
LONGEST_WAIT = 120.0  # seconds, if a server asks for a longer pause
BLOCK = 2**18  # bytes
_TRANSIENT_STATUSES = (408, 429, 500, 502, 503, 504)

# Told a file's name, the bytes received, and the bytes expected if the server says.
Progress = Callable[[str, int, int | None], None]


def fetched(settings: TableSettings, downloads: Path, progress: Progress | None = None) -> TableSettings:
    """With each remote file replaced by its checked copy."""

    def local(file: str | Remote) -> list[str]:
        return [file if isinstance(file, str) else str(fetch(file, downloads, progress))]

    return settings.model_copy(update={"data": settings.data.with_files(local)})


def places_for(remote: Remote, downloads: Path) -> tuple[Path, Path]:
    """Where a file is kept. Another of the same name is never replaced: this one then takes its hash as a prefix."""
    name_in_url = PurePosixPath(unquote(urlsplit(remote.url).path)).name
    name = re.sub(r"[^\w. -]", "_", name_in_url).lstrip(".")[-120:] or "file"
    return downloads.resolve() / name, downloads.resolve() / f"{remote.sha256.lower()[:12]}-{name}"


def fetch(remote: Remote, downloads: Path, progress: Progress | None = None) -> Path:
    """The checked copy of a file, which is downloaded if it is not yet there."""
    expected, (own, spare) = remote.sha256.lower(), places_for(remote, downloads)
    name = own.name
    for path in (own, spare):
        if path.is_file() and sha256(path) == expected:
            return path
    target = spare if own.exists() else own
    remedy = f"Or download it yourself, and save it as {target}."
    if own.exists():
        remedy += f" The {name} in that folder has another hash."
    try:
        with atomic(target) as draft:
            cause = _failure_after_retries(remote.url, draft, progress or DownloadBars(), name)
            if cause:
                raise InputError(
                    f"Could not download {remote.url} ({cause}). Check the address and the network. {remedy}"
                )
            actual = sha256(draft)
            if actual != expected and _is_lfs_pointer(draft):
                raise InputError(
                    f"{remote.url} gave a Git LFS pointer, and not the file that it stands for. Use the address of the "
                    f"file itself, which on GitHub begins with media.githubusercontent.com/media/. {remedy}"
                )
            if actual != expected and not _unpacks_to(draft, expected):
                raise InputError(
                    f"{remote.url} gave a file whose sha256 is {actual}, and not {expected}. It has changed, or the "
                    f"server sent an error page. Correct the address or the hash. {remedy}"
                )
    except OSError as error:
        raise InputError(
            f"Cannot write to {downloads} ({error.strerror}). Choose another folder for downloads."
        ) from None
    return target


def _is_lfs_pointer(path: Path) -> bool:
    return path.stat().st_size < 1024 and path.read_bytes().startswith(b"version https://git-lfs.")


def _unpacks_to(path: Path, expected: str) -> bool:
    """Undo a server's compression for the journey, if what is inside is the pinned file."""
    not_gzip = suppress(gzip.BadGzipFile, EOFError, zlib.error)
    with not_gzip, atomic(path) as draft, gzip.open(path) as packed, draft.open("wb") as plain:
        while plain.tell() <= limits.FILE_BYTES and packed.peek(1):
            plain.write(packed.read(BLOCK))
    return sha256(path) == expected


def _failure_after_retries(url: str, path: Path, progress: Progress, name: str) -> str | None:
    import requests
    import urllib3

    cause, asked_wait = None, 0.0
    for pause in (0, *PAUSES):
        time.sleep(max(pause, asked_wait))
        try:
            _stream(url, path, progress, name)
            return None
        except requests.HTTPError as error:
            status = getattr(error.response, "status_code", None)
            cause = f"the server answered {status}"
            asked_wait = _retry_after(getattr(error.response, "headers", {}).get("Retry-After", ""))
            if asked_wait > LONGEST_WAIT:
                return f"{cause}, and asked for a wait of {asked_wait / 60:,.0f} minutes"
            if status not in _TRANSIENT_STATUSES:
                break
        except requests.exceptions.SSLError as error:
            if "CERTIFICATE_VERIFY_FAILED" not in str(error):  # OpenSSL's own code
                cause = "the secure connection failed"
                continue
            return (
                "its certificate is not trusted. Behind a proxy that inspects traffic, set REQUESTS_CA_BUNDLE to the "
                "file of your organisation's certificates"
            )
        except (requests.Timeout, urllib3.exceptions.TimeoutError):
            cause = "it timed out"
        except (requests.RequestException, urllib3.exceptions.HTTPError):
            cause = "the connection failed or timed out"
    return cause


def _retry_after(header: str) -> float:
    """The seconds that a server asks for, as a number or as a date."""
    if header.strip().isdecimal():
        return float(header)
    with suppress(ValueError):
        return parsedate_to_datetime(header).timestamp() - time.time()
    return 0.0


def _stream(url: str, path: Path, progress: Progress, name: str) -> None:
    """Save the bytes as they are sent. Servers label a .gz file as compressed for the journey, though it is not."""
    import requests

    deadline = time.monotonic() + LONGEST
    headers = {"Accept-Encoding": "gzip"}
    with requests.get(url, headers=headers, stream=True, timeout=TIMEOUT) as response, path.open("wb") as file:
        response.raise_for_status()
        stated = response.headers.get("Content-Length", "")
        size = int(stated) if stated.isdecimal() else None
        for block in response.raw.stream(BLOCK, decode_content=False):
            if max(size or 0, file.tell() + len(block)) > limits.FILE_BYTES:
                raise InputError(
                    f"{url}: the file is over the limit of {limits.FILE_BYTES / 1e9:g} GB. Use a part of it."
                )
            if time.monotonic() > deadline:
                raise requests.Timeout
            file.write(block)
            progress(name, file.tell(), size)
        progress(name, file.tell(), file.tell())
