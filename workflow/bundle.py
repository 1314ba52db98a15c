"""A build hook that puts the workflow inside the wheel. An editable install uses the checkout's own."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PATTERNS = ("Snakefile", "scripts/*.py", "workflow/**/*.*", "config/**/*.yaml", "resources/**/*.*", "envs/*")


class BundleWorkflow(BuildHookInterface):
    """Copies the Snakefile and all that it needs into tiebout/_workflow."""

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        """Called by Hatch before it builds."""
        if version == "editable":
            return
        root = Path(self.root)
        for path in (path for pattern in PATTERNS for path in root.glob(pattern) if path.suffix != ".pyc"):
            build_data["force_include"][str(path)] = f"tiebout/_workflow/{path.relative_to(root).as_posix()}"
