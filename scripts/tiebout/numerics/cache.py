"""The folder for what is made once for a machine, such as compiled code."""

import os
from pathlib import Path


def cache_root() -> Path:
    """It need not exist yet."""
    root = os.environ.get("TIEBOUT_CACHE") or Path(os.environ.get("XDG_CACHE_HOME", "~/.cache"), "tiebout")
    return Path(os.path.expanduser(root))
