"""What a data editor asks for: inputs, settings, seeds, versions, hardware and run times."""

import os
import platform
import re
from collections.abc import Iterable
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from tiebout.engine.receipts import Receipt, read_receipt, receipt_path
from tiebout.report.results import StudyPage
from tiebout.sources.pins import used_by

MANIFEST_VERSION = 1


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    for line in lines:
        if line.startswith("model name"):
            return line.partition(":")[2].strip()
    return platform.processor()


def _run_times(receipts: Iterable[Receipt]) -> list[dict[str, Any]]:
    """The time, memory and library versions of each job's last computation, which for a cached stage is an old one."""
    return [
        {
            "job": receipt.logs[0].partition("/logs/")[2].removesuffix(".log"),
            "seconds": receipt.seconds,
            "megabytes": receipt.megabytes,
            "versions": receipt.provenance.libraries if receipt.provenance else {},
        }
        for receipt in sorted(receipts, key=lambda receipt: receipt.logs)
    ]


def _versions() -> dict[str, str]:
    """The version of everything installed where the report was written. Each job's own are beside its run time."""
    versions: dict[str, str] = {}
    for distribution in metadata.distributions():
        # Parsing each package's whole description would take half of this stage's time.
        about = distribution.read_text("METADATA") or distribution.read_text("PKG-INFO") or ""
        name, version = (re.search(rf"^{key}: *(\S+)", about, re.MULTILINE) for key in ("Name", "Version"))
        if name and version:
            versions.setdefault(name[1], version[1])  # Python imports the first on its path
    return {"python": platform.python_version()} | dict(sorted(versions.items()))


def _receipts(study: str, outputs: list[str], results: Path) -> dict[str, Receipt]:
    own = [output for output in outputs if output.startswith(f"{study}/")]
    receipts = {output: read_receipt(receipt_path(results, output)) for output in own}
    return {output: receipt for output, receipt in receipts.items() if receipt}


def _inputs(receipts: dict[str, Receipt], study: str, results: Path) -> dict[str, str]:
    """The hashes of the bytes that made the numbers: a user's tables, or those that were built for a shipped study."""
    built = receipts.get(f"{study}/inputs")
    if built:
        return {str(results / name): digest for name, digest in built.written.items() if not name.endswith(".json")}
    tables = [receipt for output, receipt in receipts.items() if output.endswith("/tables")]
    return {file: digest for receipt in tables for file, digest in receipt.read.items()}


def manifest(
    pages: list[StudyPage],
    outputs: list[str],
    results: Path,
    scale: dict[str, Any],
    sources: dict[str, dict],
    code: str,
) -> dict[str, Any]:
    """The contents of manifest.json. `outputs` are those of every task, and `code` is the hash of the library."""

    def entry(page: StudyPage) -> dict[str, Any]:
        receipts = _receipts(page.name, outputs, results)
        inputs = sorted(_inputs(receipts, page.name, results).items())
        return {
            "seed": page.settings["seed"],
            "settings": page.settings,
            "inputs": [{"file": file, "sha256": digest} for file, digest in inputs],
            "retrieved": list(used_by(page.source, sources).values()),
            "run_times": _run_times(receipts.values()),
            "failures": page.failures,
        }

    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") if hasattr(os, "sysconf") else 0
    return {
        "format_version": MANIFEST_VERSION,
        "written": datetime.now(UTC).isoformat(timespec="seconds"),
        "scale": scale,
        "code_hash": code,
        "studies": {page.name: entry(page) for page in pages},
        "hardware": {
            "system": platform.platform(),
            "processor": _processor(),
            "cores": os.cpu_count(),
            "gigabytes": round(memory / 1e9, 1) or None,
        },
        "versions": _versions(),
    }
