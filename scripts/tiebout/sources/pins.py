"""Which pinned files each shipped study is built from."""

from typing import Any

from tiebout.tables.sections import as_list
from tiebout.tables.settings import Remote


def used_by(source: str | None, sources: dict[str, dict[str, Any]]) -> dict[str, dict[str, Any]]:
    """The entries of sources.yaml that one module of sources reads."""
    return {name: entry for name, entry in sources.items() if source in as_list(entry["used_by"])}


def on_the_web(source: str | None, sources: dict[str, dict[str, Any]]) -> dict[str, Remote]:
    """Those of them that have an address, and are not in a wheel."""
    entries = used_by(source, sources).items()
    return {name: Remote(url=entry["url"], sha256=entry["sha256"]) for name, entry in entries if "url" in entry}
