"""The study file's JSON Schema, for editors. It comes from the settings, so it cannot drift from them."""

import ast
import inspect
import json
from functools import cache
from itertools import pairwise
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from tiebout.models.common.scenario import Label
from tiebout.study.settings import StudyFile
from tiebout.tables.sections import Section
from tiebout.tables.settings import Exposure, Remote, TableFile

SCHEMA_FILE = "study.schema.json"
LINK = f"# yaml-language-server: $schema={SCHEMA_FILE}\n"


@cache
def _meanings(section: type[Section]) -> dict[str, str]:
    """The docstring under each key. Pydantic can read these too, but would do so at the start of every run."""
    found: dict[str, str] = {}
    for base in reversed(section.__bases__):
        if issubclass(base, Section):
            found |= _meanings(base)
    (definition,) = ast.parse(inspect.getsource(section)).body
    for pair in pairwise(ast.iter_child_nodes(definition)):
        match pair:
            case ast.AnnAssign(target=ast.Name(key)), ast.Expr(ast.Constant(str(meaning))):
                found[key] = meaning
    return found


class _ForEditors(GenerateJsonSchema):
    """Makes a schema that also allows the short forms which the settings turn into full ones."""

    def str_schema(self, schema: Any) -> dict[str, Any]:
        """A code such as 1999 is text to us, and a number to an editor."""
        return super().str_schema(schema) | {"type": ["string", "number"]}

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        """Where a list is wanted, allow one item alone."""
        full = super().function_before_schema(schema)
        return {"anyOf": [full, full["items"]]} if "items" in full else full

    def model_schema(self, schema: Any) -> dict[str, Any]:
        """Allow a path or a web address for a table, and plain text for an exposure or a label."""
        full = super().model_schema(schema)
        kind = schema["cls"]
        for key, meaning in _meanings(kind).items():
            full["properties"][key]["description"] = meaning
        if issubclass(kind, TableFile):
            return {"anyOf": [full, {"type": "string"}, Remote.model_json_schema()]}
        return {"anyOf": [full, {"type": "string"}]} if kind in (Exposure, Label) else full


def study_schema() -> str:
    """The text of study.schema.json, with which an editor completes keys and marks slips."""
    return json.dumps(StudyFile.model_json_schema(schema_generator=_ForEditors), indent=1)
