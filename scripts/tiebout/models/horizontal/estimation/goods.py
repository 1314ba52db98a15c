"""Turn amenities into goods: positive, with more being better, and with mean one."""

import pandas as pd

from tiebout.numerics.arrays import Array


def as_goods(table: pd.DataFrame, amenities: list[str], bads: list[str], shifted: list[str]) -> tuple[Array, Array]:
    """Turn the K amenities of J communities into goods (docs/methods/horizontal.md).

    A bad is reflected within its range, x -> max + min - x. A shifted good is then moved so that its least value is one
    standard deviation. Both are linear, so MWTP converts back to the amenity's own unit exactly.

    Returns
    -------
    goods : (J, K)
        Each has mean one.
    per_unit : (K,)
        The change in each good for one more unit of its amenity, which is negative for a bad.
    """
    x = table[amenities].astype(float)
    signs = pd.Series([-1.0 if name in bads else 1.0 for name in amenities], amenities)
    goods = x * signs + (x.max() + x.min()) * (signs < 0)
    goods += (x.std() - goods.min()) * pd.Series([name in shifted for name in amenities], amenities)
    return (goods / goods.mean()).to_numpy(), (signs / goods.mean()).to_numpy()
