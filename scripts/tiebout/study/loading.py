"""Load a study file, and list everything in it that is wrong."""

import copy
import re
import reprlib
from pathlib import Path
from typing import Any, get_args

import yaml
from pydantic import ValidationError

from tiebout.errors import InputError, suggestion
from tiebout.models.common.settings import Specification, Study
from tiebout.study.consistency import inconsistencies
from tiebout.study.families import MODELS
from tiebout.study.settings import StudyFile
from tiebout.tables.sections import Section

# How pydantic names, in the path to an error, one of the forms that a key may take.
_UNION_MEMBER = re.compile(r"str|constrained-(str|int)|Remote|(list|dict|literal|function-\w+)\[.*")
MOST_VALUES = 100_000


class _Loader(yaml.SafeLoader):
    """Refuses a key given twice, which YAML would let replace the first."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict:
        keys = [key.value for key, _ in node.value]
        for position, (key, _) in enumerate(node.value):
            if key.value in keys[:position]:
                raise yaml.MarkedYAMLError(
                    problem=f"'{key.value}' is given twice", problem_mark=key.start_mark, note="Rename or remove one."
                )
        return super().construct_mapping(node, deep)


def _stays_text(tag: str, first_character: str) -> bool:
    """Whether to ignore one of YAML's rules for guessing a value's type.

    YAML reads 01431 as an octal number, 1000.10 as 1000.1 and NO as false. All may be names, so they stay text until
    a key wants a number. The only booleans are true and false.
    """
    if tag.endswith(":bool"):
        return first_character not in "tTfF"
    return tag.endswith((":int", ":float", ":timestamp"))


_Loader.yaml_implicit_resolvers = {
    first: [(tag, pattern) for tag, pattern in resolvers if not _stays_text(tag, first)]
    for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
}
_Loader.add_implicit_resolver("tag:yaml.org,2002:int", re.compile(r"(0|-?[1-9][0-9]*)$"), list("-0123456789"))


def read_yaml(path: Path) -> Any:
    """A study file's content as plain data, with its keys not yet checked."""
    try:
        content = yaml.load(path.read_bytes(), _Loader)
        if _size(content, {}) > MOST_VALUES + path.stat().st_size:
            raise InputError(f"{path}: its aliases (&name and *name) expand to over {MOST_VALUES:,} values. Use fewer.")
        return content
    except RecursionError:
        raise InputError(f"{path}: its brackets or aliases are nested too deeply. Check them.") from None
    except OSError as error:
        raise InputError(f"{path}: cannot read the study file ({error.strerror}). Check the path.") from None
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        remedy = error.note or "Check indentation and quotes."
        raise InputError(f"{path}{line}: not valid YAML: {error.problem}. {remedy}") from None
    except yaml.YAMLError:
        raise InputError(f"{path}: not readable as text. Save the study file as UTF-8.") from None


def _size(content: Any, known: dict[int, int]) -> int:
    """How many values there are once every alias is written out. Each list or mapping is walked only once."""
    if not isinstance(content, list | dict):
        return 1
    if id(content) not in known:
        items = content.values() if isinstance(content, dict) else content
        known[id(content)] = 1 + sum(_size(item, known) for item in items)
    return known[id(content)]


def load_study(path: str | Path) -> StudyFile:
    """Read and check a study file. Its tables' paths stay as they were written."""
    return parse_study(read_yaml(Path(path)), str(path))


def parse_study(content: Any, origin: str) -> StudyFile:
    """Check a study given as plain data, and fill in the settings that default to other settings."""
    study, problems = usable_part(content, origin)
    if problems or study is None:
        raise InputError(*problems)
    return study


def usable_part(content: Any, origin: str) -> tuple[StudyFile | None, list[str]]:
    """The study less whatever is wrong with it, so that its tables can still be checked, and the problems."""
    if not isinstance(content, dict):
        return None, [f"{origin}: a study is a set of keys, such as 'name: my_metro'."]
    study, problems = _valid_keys(copy.deepcopy(content), origin)
    if study is None:
        return None, problems
    study.fill_defaults()
    _drop_inconsistent(study, origin, problems)
    return study, list(dict.fromkeys(problems))


def _valid_keys(content: dict, origin: str) -> tuple[StudyFile | None, list[str]]:
    """Delete invalid keys from `content` until it makes a study. Also say what was wrong with them."""
    problems: list[str] = []
    for attempt in range(4):
        try:
            return StudyFile.model_validate(content), problems
        except ValidationError as error:
            if attempt == 0:  # later attempts fail only for want of what the first removed
                problems += [f"{origin}, {_explain(item)}" for item in _relevant_errors(error.errors())]
            for item in error.errors():
                _remove(content, item["loc"])
            content.setdefault("name", "unnamed")
    return None, problems


def _drop_inconsistent(study: StudyFile, origin: str, problems: list[str]) -> None:
    """Remove from `study` the sections that contradict others, and add the reasons to `problems`."""
    policies = {name: study.policy_name(name) for name in study.scenarios}
    for keys, text in list(inconsistencies(study)):
        section = keys[0]
        name = keys[1] if len(keys) > 1 else ""
        # After an earlier problem, a scenario's specification may be missing only because it was removed.
        lacks_specification = section == "scenarios" and keys[2:] == ("specification",)
        if not (problems and lacks_specification):
            shown = (section, policies.get(name, name), *keys[2:]) if section == "scenarios" else keys
            problems.append(f"{origin}, key {'.'.join(shown)}: {text}")
        if section in ("specifications", "scenarios", "variants"):
            getattr(study, section).pop(name, None)
        study.hedonic = None if section == "hedonic" else study.hedonic
    study.scenarios = {key: item for key, item in study.scenarios.items() if item.valued_by in study.specifications}


def _relevant_errors(errors: list[Any]) -> list[Any]:
    """Where a key takes several forms, only the errors of the form that was given."""

    def is_other_form(error: Any) -> bool:
        return error["type"].endswith("_type") and bool(_UNION_MEMBER.fullmatch(str(error["loc"][-1])))

    relevant = [error for error in errors if not is_other_form(error)]
    explained = {error["loc"][:length] for error in relevant for length in range(len(error["loc"]))}
    others = {error["loc"][:-1]: error for error in reversed(errors) if is_other_form(error)}
    return relevant + [error for key, error in others.items() if key not in explained]


def _remove(content: dict, location: tuple) -> None:
    """Delete the deepest key on the way to an error."""
    holder, key = None, None
    level = content
    for part in location:
        if isinstance(level, dict) and part in level:
            holder, key = level, part
            level = level[part]
    if holder is not None:
        del holder[key]


def _explain(error: Any) -> str:
    """One of pydantic's errors in plain words, with the path to its key."""
    location = [str(part) for part in error["loc"] if part != "[key]" and not _UNION_MEMBER.fullmatch(str(part))]
    known = _keys_beside(location)
    if location[0] == "specifications" and len(location) > 2 and location[2] in MODELS:
        del location[2]
    if error["type"] == "extra_forbidden":
        text = f"unknown key. {suggestion(location[-1], sorted(known - {location[-1]}))}"
    elif error["type"] == "missing":
        text = "this key is required. Add it."
    elif error["type"] == "union_tag_not_found":
        text = "say which model to estimate, as in 'model: two_stage'."
    elif error["type"] == "union_tag_invalid":
        given = error["ctx"]["tag"]
        names = error["ctx"]["expected_tags"].replace("'", "").split(", ")
        text = f"there is no model '{given}'. {suggestion(given, names)}"
    elif error["type"] == "model_type" and (section := _section_named(error["ctx"]["class_name"])):
        text = f"it takes keys of its own ({', '.join(section.model_fields)}), but it is {_shown(error['input'])}."
    elif error["type"] == "float_parsing":
        text = f"it should be a plain number, such as 0.9 for 90%, but it is {_shown(error['input'])}."
    elif error["type"] == "string_pattern_mismatch" and location[-1] == "url":
        text = "it should begin with http:// or https://."
    elif error["type"] == "string_pattern_mismatch" and location[-1] == "sha256":
        text = "it should be 64 hexadecimal digits, as sha256sum prints them."
    elif error["type"] == "string_pattern_mismatch":
        text = f"{_shown(error['input'])} is not a usable name. Use at most 64 letters, digits, '_' and '-'."
    else:
        found = "" if isinstance(error["input"], dict) else f", but it is {_shown(error['input'])}"
        text = error["msg"].removeprefix("Value error, ").replace("Input should", "it should") + found + "."
    return f"key {'.'.join(location)}: {text}"


def _section_named(name: str) -> type[Section] | None:
    return next((kind for kind in all_sections() if kind.__name__ == name), None)


def _shown(value: Any) -> str:
    text = repr(value) if isinstance(value, str) else reprlib.repr(value)
    return text if len(text) <= 200 else f"{text[:200]}..."


def _keys_beside(location: list[str]) -> set[str]:
    """The keys that the section which holds the last key of `location` may have."""
    sections: list[type[Section]] = [Study]
    for key in location[:-1]:
        if key in MODELS and Specification in sections:
            sections = [MODELS[key]]
        # Any other part of the path is a position in a list, or a name that the user chose.
        held = [kind.model_fields[key].annotation for kind in sections if key in kind.model_fields]
        sections = [inner for kind in held for inner in _outermost_sections(kind)] or sections
    return {key for kind in sections for key in kind.model_fields}


def _outermost_sections(kind: Any) -> list[type[Section]]:
    if isinstance(kind, type) and issubclass(kind, Section):
        return [kind]
    return [inner for part in get_args(kind) for inner in _outermost_sections(part)]


def all_sections(kind: Any = StudyFile) -> list[type[Section]]:
    """A kind of section, and every kind that it can hold."""
    if isinstance(kind, type) and issubclass(kind, Section):
        held = [inner for item in kind.model_fields.values() for inner in all_sections(item.annotation)]
        return [kind, *held]
    return [inner for part in get_args(kind) for inner in all_sections(part)]
