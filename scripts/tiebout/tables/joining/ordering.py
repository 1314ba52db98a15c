"""Order a table's rows by community and then by content, so that even the bootstrap ignores the files' row order."""

import numpy as np
import pandas as pd

from tiebout.numerics.arrays import Array, blocks
from tiebout.tables.changes import AROUND

_ADDED = (AROUND, "_days_", "_counted")  # what one design or scenario adds must not reorder the rows for all


def in_canonical_order(frame: pd.DataFrame) -> pd.DataFrame:
    """The rows sorted by community, if the table has that column, and then by a hash of their content."""
    content = frame[
        ["community"] if frame.attrs.get("shapes") else sorted(name for name in frame if not name.startswith(_ADDED))
    ]
    if "community" not in frame:
        return frame.iloc[_stable_order(_hashes(content))]
    codes, names = pd.factorize(frame["community"], sort=True)
    hashes = _hashes(content.assign(community=pd.Categorical.from_codes(codes, names, validate=False)))
    # One key sorts far faster than two, so the community takes the high bits and the hash takes the rest.
    bits = len(names).bit_length()
    hashes >>= np.uint64(bits)
    order = _stable_order(((codes + 1).astype(np.uint64) << np.uint64(64 - bits)) | hashes)
    # Text is slow to reorder, so each name is repeated for its run of rows. The code -1 is a missing name.
    runs = np.repeat(np.arange(-1, len(names)), np.bincount(codes + 1, minlength=len(names) + 1))
    ordered = frame.drop(columns="community").take(order)
    return ordered.assign(community=names.array.take(runs, allow_fill=True))[frame.columns]


def _hashes(content: pd.DataFrame) -> Array:
    """A 64-bit hash of each row, found a block of rows at a time."""
    parts = (pd.util.hash_pandas_object(content.iloc[rows], index=False) for rows in blocks(len(content), 2**17))
    return np.concatenate(list(parts))


def _stable_order(key: Array) -> Array:
    """The same as a stable argsort of 64-bit keys, but faster.

    Sorting values is faster than argsort, so the row numbers replace the keys' last bits. Keys that differ only in
    those bits are put in order afterwards.
    """
    mask = np.uint64(2 ** len(key).bit_length() - 1)
    packed = key & ~mask
    packed |= np.arange(len(key), dtype=np.uint64)
    packed.sort()
    order = (packed & mask).view(np.intp)
    ties = np.flatnonzero((packed[1:] ^ packed[:-1]) <= mask)
    tied = np.union1d(ties, ties + 1)
    order[tied] = order[tied][np.argsort(key[order[tied]], kind="stable")]
    return order
