"""The study file's JSON Schema, for editors. It comes from the settings, so it cannot drift from them."""

import json
from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from tiebout.study.settings import StudyFile

SCHEMA_FILE = "study.schema.json"
LINK = f"# yaml-language-server: $schema={SCHEMA_FILE}\n"


class _ForEditors(GenerateJsonSchema):
    def str_schema(self, schema: Any) -> dict[str, Any]:
        """A code such as 1999 is text to us, and a number to an editor."""
        return super().str_schema(schema) | {"type": ["string", "number"]}

    def function_before_schema(self, schema: Any) -> dict[str, Any]:
        """Such a key also takes a short form: one item for a list, or the text of a section's first key."""
        full, short = super().function_before_schema(schema), schema["schema"]
        if short["type"] == "list":
            return {"anyOf": [full, full["items"]]}
        return full


def study_schema() -> str:
    return json.dumps(StudyFile.model_json_schema(schema_generator=_ForEditors), indent=1)
