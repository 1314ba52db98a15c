"""What every section of a study file shares. Unknown keys are errors."""

from typing import Annotated, Any, NamedTuple

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints

# Names become file names and shell words, so they are kept plain.
NAME_PATTERN = r"[A-Za-z0-9][A-Za-z0-9_-]{0,63}"
Name = Annotated[str, StringConstraints(pattern=f"^{NAME_PATTERN}$")]
Positive = Annotated[float, Field(gt=0)]
Rate = Annotated[float, Field(ge=0, lt=1)]


def as_list(value: Any) -> Any:
    """A list as it is, and anything else as a list of one, so that a key may take one value or several."""
    return value if isinstance(value, list) else [value]


OneOrMore = BeforeValidator(as_list)
Texts = Annotated[list[str], OneOrMore]  # such as the names of columns


class Section(BaseModel):
    """A group of keys in a study file. An unknown key, or a number that is not finite, is an error."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True, defer_build=True)


class Problem(NamedTuple):
    """What is wrong with a study file, and the keys that lead to it."""

    keys: tuple[str, ...]
    text: str
