"""Files that a study names by address and hash: downloaded once, checked, and used offline after that."""

import re
import sys
import time
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from urllib.parse import unquote, urlsplit

from tiebout.errors import InputError
from tiebout.files import atomic
from tiebout.receipts import sha256
from tiebout.tables import limits
from tiebout.tables.settings import Remote, TableSettings

TIMEOUT = 30.0  # seconds of silence
LONGEST = 3600.0  # seconds for one attempt
PAUSES = (1.0, 5.0)  # seconds before each further attempt
_PASSING_STATUSES = (408, 429, 500, 502, 503, 504)

# Told a file's name, the bytes received, and the bytes expected if the server says.
Progress = Callable[[str, int, int | None], None]


def fetched(settings: TableSettings, downloads: Path, progress: Progress | None = None) -> TableSettings:
    """With each remote file replaced by its checked copy."""

    def local(file: str | Remote) -> list[str]:
        return [file if isinstance(file, str) else str(fetch(file, downloads, progress))]

    return settings.model_copy(update={"data": settings.data.with_files(local)})


def fetch(remote: Remote, downloads: Path, progress: Progress | None = None) -> Path:
    """Another file that has the same name is never replaced: this one then takes its hash as a prefix."""
    expected = remote.sha256.lower()
    name = re.sub(r"[^\w. -]", "_", PurePosixPath(unquote(urlsplit(remote.url).path)).name).lstrip(".")[-120:] or "file"
    own, spare = downloads.resolve() / name, downloads.resolve() / f"{expected[:12]}-{name}"
    if found := next((path for path in (own, spare) if path.is_file() and sha256(path) == expected), None):
        return found
    target = spare if own.exists() else own
    remedy = f"Or download it yourself, and save it as {target}."
    if own.exists():
        remedy += f" The {name} in that folder has another hash."
    try:
        with atomic(target) as draft:
            if cause := _failure_after_retries(remote.url, draft, progress or DownloadBars(), name):
                raise InputError(
                    f"Could not download {remote.url} ({cause}). Check the address and the network. {remedy}"
                )
            if (actual := sha256(draft)) != expected:
                raise InputError(
                    f"{remote.url} gave a file whose sha256 is {actual}, and not {expected}. It has changed, or the "
                    f"server sent an error page. Correct the address or the hash. {remedy}"
                )
    except OSError as error:
        raise InputError(
            f"Cannot write to {downloads} ({error.strerror}). Choose another folder for downloads."
        ) from None
    return target


def _failure_after_retries(url: str, path: Path, progress: Progress, name: str) -> str | None:
    import requests

    cause = None
    for pause in (0, *PAUSES):
        time.sleep(pause)
        try:
            _stream(url, path, progress, name)
            return None
        except requests.HTTPError as error:
            status = getattr(error.response, "status_code", None)
            cause = f"the server answered {status}"
            if status not in _PASSING_STATUSES:
                break
        except requests.Timeout:
            cause = "it timed out"
        except requests.RequestException:
            cause = "the connection failed or timed out"
    return cause


def _stream(url: str, path: Path, progress: Progress, name: str) -> None:
    import requests

    deadline = time.monotonic() + LONGEST
    with requests.get(url, stream=True, timeout=TIMEOUT) as response, path.open("wb") as file:
        response.raise_for_status()
        stated = response.headers.get("Content-Length", "")
        size = int(stated) if stated.isdecimal() and "Content-Encoding" not in response.headers else None
        for block in response.iter_content(2**18):
            if max(size or 0, file.tell() + len(block)) > limits.FILE_BYTES:
                raise InputError(
                    f"{url}: the file is over the limit of {limits.FILE_BYTES / 1e9:g} GB. Use a part of it."
                )
            if time.monotonic() > deadline:
                raise requests.Timeout
            file.write(block)
            progress(name, file.tell(), size)
        progress(name, file.tell(), file.tell())


class DownloadBars:
    """A progress bar on a terminal, and elsewhere one line for each file."""

    def __init__(self) -> None:
        self.bars: dict = {}

    def __call__(self, name: str, received: int, size: int | None) -> None:
        from tqdm import tqdm

        if name not in self.bars:
            self.bars[name] = tqdm(desc=name, total=size, unit="B", unit_scale=True, disable=None, file=sys.stderr)
            if not sys.stderr.isatty():
                print(f"Downloading {name}", file=sys.stderr)
        bar = self.bars[name]
        bar.update(received - bar.n)
        if received == size:
            bar.close()
