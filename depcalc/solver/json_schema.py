"""The JSON Schema of a problem file, from the same shapes that read one."""

from collections.abc import Iterator

from ..spec.document import FILE_KEYS, PROBLEM_KEYS
from ..spec.schema import SCALAR, Either, Json, ListOf, MapOf, Nested, Record, Shape
from .kinds import KINDS, model_class
from .questions import FORM


def _nested(shape: Shape) -> Iterator[Nested]:
    if isinstance(shape, Nested):
        yield shape
    inner: list[Shape | None] = []
    if isinstance(shape, Record):
        inner = [part for part, _ in shape.keys.values()]
    elif isinstance(shape, ListOf | MapOf | Either):
        inner = [getattr(shape, name, None) for name in ("item", "value", "single", "pairs", "items")]
    for part in filter(None, inner):
        yield from _nested(part)


def file_schema() -> Json:
    empty: Json = {"type": "null"}
    question = {"anyOf": [SCALAR, FORM.json(), empty]}
    labelled = {"type": "object", "additionalProperties": question}
    special: dict[str, Json] = {
        "kind": {"enum": list(KINDS)},
        "parameters": {"type": ["object", "null"], "additionalProperties": {"anyOf": [SCALAR, empty]}},
        "find": {"anyOf": [question, labelled, {"type": "array", "items": {"anyOf": [question, labelled]}}]},
        "answers": {"type": ["object", "array", "null"]},
        "problems": {"type": "array", "items": {"$ref": "#/$defs/problem"}},
    }

    def described(keys: dict[str, str]) -> Json:
        return {
            key: {"description": text, **special.get(key, {"anyOf": [SCALAR, empty]})} for key, text in keys.items()
        }

    records = {kind: model_class(kind).SCHEMA for kind in KINDS}
    common = described(PROBLEM_KEYS)
    cases = [
        {
            "if": {"properties": {"kind": {"const": kind}}, "required": ["kind"]},
            "then": {
                "properties": dict.fromkeys(common, True) | record.json()["properties"],
                "additionalProperties": False,
            },
        }
        for kind, record in records.items()
    ]
    problem = {
        "type": "object",
        "properties": common,
        "anyOf": [{"required": ["kind"]}, {"required": ["like"]}],
        "allOf": cases,
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "A depcalc problem file",
        "type": "object",
        "if": {"required": ["problems"]},
        "then": {"properties": described(FILE_KEYS), "additionalProperties": False},
        "else": {"$ref": "#/$defs/problem"},
        "$defs": {"problem": problem}
        | {n.name: n.shape().json() for record in records.values() for n in _nested(record)},
    }
