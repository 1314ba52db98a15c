"""Write the manual's pages of keys and warnings from the code. A test fails if the committed pages differ."""

import json
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from tiebout.study.schema import study_schema
from tiebout.warnings.registry import KINDS_BY_TOPIC, Kind

Schema = dict[str, Any]

# Each section of the schema, under the heading of its table. The models follow "Specifications".
BEFORE_MODELS = {
    "Data": "data",
    "TableFile": "A table",
    "PartsFile": "A table of parts",
    "Remote": "A file on the web",
    "Between": "A range of rows",
    "Label": "A label",
    "Exposure": "An exposure",
    "Variant": "A variant",
    "Hedonic": "hedonic",
    "UserCost": "user_cost",
    "Money": "money",
    "Assumed": "assumed",
    "Demand": "demand",
}
AFTER_MODELS = {
    "GivenSlope": "A published slope",
    "Cuts": "cuts",
    "Scenario": "A scenario",
    "Change": "A change",
    "Around": "around",
    "KnownMonteCarlo": "monte_carlo",
}
HEADINGS = BEFORE_MODELS | AFTER_MODELS | {"BoundariesFile": "A table"}
FIRST = ("name", "data", "specifications", "scenarios", "amenities", "bads", "title", "description")
SHARED = ("variant", "title")
TYPES = {"boolean": "`true` or `false`", "integer": "whole number", "number": "number", "string": "text"}
BOUNDS = {"minimum": "≥", "exclusiveMinimum": ">", "maximum": "≤", "exclusiveMaximum": "<"}
NOTICE = "<!-- docs/generated_pages.py writes this page. Edit the code, and run make docs. -->"


def table(header: list[str], rows: Iterable[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows))


def values_of(schema: Schema) -> list[str]:
    """The kinds of value that a key takes, in words."""
    if "$ref" in schema:
        heading = HEADINGS[schema["$ref"].rpartition("/")[2]]
        return [f"[{heading.lower()}](#{heading.lower().replace(' ', '-')})"]
    if "anyOf" in schema:
        kinds = list(dict.fromkeys(words for option in schema["anyOf"] for words in values_of(option)))
        listed = [words.removeprefix("list of ") for words in kinds if words.startswith("list of ")]
        single = [words for words in kinds if not words.startswith("list of ")]
        return [*single, "a list of these"] if listed and set(listed) <= set(single) else kinds
    if "oneOf" in schema:
        return ["[a specification](#specifications)"]
    if "enum" in schema or "const" in schema:
        return [f"`{value}`" for value in schema.get("enum") or [schema["const"]]]
    match schema["type"]:
        case "null":
            return []
        case "array":
            return [f"list of {words}" for words in values_of(schema["items"])] if "items" in schema else ["pair"]
        case "object":
            (inner,) = schema.get("patternProperties", {}).values() or [schema["additionalProperties"]]
            return ["by name: " + " or ".join(values_of(inner))] if "$ref" in inner or "oneOf" in inner else ["mapping"]
    bounds = " and ".join(f"{sign} {schema[bound]:,}" for bound, sign in BOUNDS.items() if bound in schema)
    return [f"{TYPES['string' if isinstance(schema['type'], list) else schema['type']]} {bounds}".strip()]


def default_of(schema: Schema) -> str:
    default = schema.get("default")
    if default in (None, "", []) or isinstance(default, dict):
        return ""
    text = f"{default:.4g}" if isinstance(default, float) else json.dumps(default).replace('"', "")
    return f"`{text}`"


def key_table(section: Schema, left_out: Iterable[str] = ()) -> str:
    rows = [
        [
            f"`{key}`",
            ", or ".join(values_of(item)).replace("`, or `", "`, `"),
            "required" if key in section.get("required", ()) else default_of(item),
            item["description"],
        ]
        for key, item in section["properties"].items()
        if key not in left_out
    ]
    return table(["key", "takes", "default", "meaning"], rows)


def keys_page() -> Iterator[str]:
    study = json.loads(study_schema())
    sections = {name: item.get("anyOf", [item])[0] for name, item in study["$defs"].items()}

    def section(name: str) -> Iterator[str]:
        inherited = sections["TableFile"]["properties"] if name == "PartsFile" else ()
        yield f"## {HEADINGS[name]}"
        yield sections[name]["description"] + " It also takes the keys of [a table](#a-table)." * bool(inherited)
        yield key_table(sections[name], inherited)

    yield from ("# Keys of the study file", NOTICE)
    yield "[The study file](../study-file.md) shows how these fit together, and gives their short forms."
    in_order = {key: study["properties"][key] for key in FIRST} | study["properties"]
    yield from ("## Top level", key_table(study | {"properties": in_order}))
    for name in BEFORE_MODELS:
        yield from section(name)
    yield from ("## Specifications", "Each names its `model`, and takes that model's keys and these.")
    yield key_table({"properties": {key: sections["Given"]["properties"][key] for key in SHARED}})
    models = {item["properties"]["model"]["const"]: item for item in sections.values() if "model" in item["properties"]}
    for model, item in sorted(models.items()):
        yield from (f"### model: {model}", " ".join(item["description"].split()), key_table(item, ["model", *SHARED]))
    for name in AFTER_MODELS:
        yield from section(name)


def severity_of(kind: Kind) -> str:
    if kind.severity == "grave":
        return "grave: unusable"
    return kind.severity + ": fragile" * bool(kind.fragile or kind.about_data or kind.is_failed_check)


def warnings_page() -> Iterator[str]:
    yield from ("# Warnings", NOTICE)
    yield (
        "Each warning has a code and a [severity](../diagnostics.md#warnings). Where it also decides the "
        "[verdict](../verdicts.md#verdicts) of the answers that rest on it, that follows the severity."
    )
    for topic, kinds in KINDS_BY_TOPIC.items():
        rows = ([f"`{code}`", severity_of(kind), kind.when, kind.remedy] for code, kind in kinds.items())
        yield from (f"## {topic}", table(["code", "severity", "when it is given", "what to do"], rows))


def pages() -> dict[Path, str]:
    folder = Path(__file__).parent / "reference"
    return {
        folder / name: "\n\n".join(page) + "\n"
        for name, page in (("keys.md", keys_page()), ("warnings.md", warnings_page()))
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text)
