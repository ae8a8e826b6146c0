"""The forms in which models, files and options are given, and how a file is written."""

import json
import os
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal, Protocol, TypedDict, runtime_checkable


@runtime_checkable
class OpenFile(Protocol):
    """An `ifcopenshell.file`."""

    def to_string(self) -> str: ...

    def by_id(self, id: int, /) -> Any: ...


FilePath = str | os.PathLike[str]
Model = FilePath | bytes | OpenFile
Files = FilePath | bytes | Iterable[FilePath | bytes]
Named = tuple[str, bytes | None]
Words = str | Iterable[str]
Value = str | float | bool | os.PathLike[str]


class Options(TypedDict, total=False):
    """Each is like the flag or the key of `rulevm.toml` with that name."""

    stages: Words
    select: Words
    ignore: Words
    all_rules: bool
    severities: Mapping[str, Literal["error", "warning"]]
    parameters: Mapping[str, Value | list[Value]]
    roles: Mapping[str, Words]
    max_findings: int
    # Whether the report keeps the geometry for the pictures of HTML and BCF.
    geometry: bool
    engine: Literal["auto", "vm", "jit"]
    work_limit: int
    memory_limit: int


def named_model(model: Model, name: str = "model.ifc") -> Named:
    if isinstance(model, bytes | bytearray | memoryview):
        return name, bytes(model)
    if isinstance(model, str | os.PathLike):
        return os.fspath(model), None
    if isinstance(model, OpenFile):
        return name, model.to_string().encode()
    raise TypeError(f"a model is a path, bytes or an ifcopenshell.file, not {type(model).__name__}")


def named_files(files: Files | None, extension: str) -> list[Named]:
    listed = [files] if isinstance(files, str | bytes | os.PathLike) else files or []
    return [named_model(file, f"given{number}.{extension}") for number, file in enumerate(listed, 1)]


def words(given: Words) -> list[str]:
    return [word.strip() for word in given.split(",")] if isinstance(given, str) else list(given)


def as_typed(value: Value | list[Value]) -> str:
    if isinstance(value, list | tuple):
        return ", ".join(f'"{text}"' if "," in text else text for text in map(as_typed, value))
    return str(value).lower() if isinstance(value, bool) else str(value)


def settings(options: Options) -> str:
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"unknown option {min(unknown)!r}; expected one of {', '.join(Options.__annotations__)}")
    plain: dict[str, Any] = dict(options)
    plain |= {key: words(plain[key]) for key in ("stages", "select", "ignore") if key in plain}
    plain["severities"] = dict(options.get("severities", {}))
    plain["parameters"] = {name: as_typed(value) for name, value in options.get("parameters", {}).items()}
    plain["roles"] = [(role, name) for role, names in options.get("roles", {}).items() for name in words(names)]
    return json.dumps(plain)


def write_whole(path: FilePath, content: bytes, inputs: Iterable[str]) -> None:
    """The file appears whole or not at all, and never in the place of an input."""
    target = Path(path).resolve()
    if target.exists() and any(os.path.exists(other) and target.samefile(other) for other in inputs):
        raise ValueError(f"cannot write {os.fspath(path)}: it is an input")
    unfinished = target.with_name(f".rulevm-{uuid.uuid4().hex}.tmp")
    try:
        unfinished.write_bytes(content)
        unfinished.replace(target)
    finally:
        unfinished.unlink(missing_ok=True)
