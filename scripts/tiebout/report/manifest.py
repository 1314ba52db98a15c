"""What a data editor asks for: inputs, settings, seeds, versions, hardware and run times."""

import hashlib
import os
import platform
from collections.abc import Sequence
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import pandas as pd

from tiebout.models.settings import Study

MANIFEST_VERSION = 1


def _sha256(path: str) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    return next(
        (line.partition(":")[2].strip() for line in lines if line.startswith("model name")), platform.processor()
    )


def _run_times(logs: Path) -> list[dict[str, Any]]:
    """Each job's last run, which for a cached stage is an earlier one."""
    rows = []
    for path in sorted(logs.rglob("*.tsv")):
        measured = pd.read_csv(path, sep="\t", na_values="-").iloc[0]
        memory = None if pd.isna(measured["max_rss"]) else float(measured["max_rss"])
        rows.append(
            {
                "job": path.relative_to(logs).with_suffix("").as_posix(),
                "seconds": float(measured["s"]),
                "megabytes": memory,
            }
        )
    return rows


def manifest(
    studies: Sequence[Study],
    folders: dict[str, Path],
    results: Path,
    scale: dict[str, Any],
    sources: dict[str, dict],
    code: str,
) -> dict[str, Any]:
    def entry(study: Study) -> dict[str, Any]:
        variants = map(study.variant, study.variant_names())
        files = sorted({file for variant in variants for file in variant.data.under(folders[study.name]).paths()})
        return {
            "seed": study.seed,
            "settings": study.model_dump(mode="json"),
            "inputs": [{"file": file, "sha256": _sha256(file)} for file in files],
            "retrieved": [source for source in sources.values() if source["used_by"] == study.source],
            "run_times": _run_times(results / study.name / "logs"),
        }

    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    return {
        "format_version": MANIFEST_VERSION,
        "written": datetime.now(UTC).isoformat(timespec="seconds"),
        "scale": scale,
        "code_hash": code,
        "studies": {study.name: entry(study) for study in studies},
        "hardware": {
            "system": platform.platform(),
            "processor": _processor(),
            "cores": os.cpu_count(),
            "gigabytes": round(memory / 1e9, 1),
        },
        "versions": {"python": platform.python_version()}
        | dict(sorted((item.name, item.version) for item in metadata.distributions())),
    }
