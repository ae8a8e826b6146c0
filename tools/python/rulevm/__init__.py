"""Checks IFC models against buildingSMART's rules, IDS specifications and rules of your own.

A model is a path, the bytes of a file, or an `ifcopenshell.file`. Every call releases the GIL and ends at Ctrl-C.
"""

from __future__ import annotations

import json
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import TYPE_CHECKING, Any

from . import _native
from ._errors import CompileError, Diagnostic, Error, RuleWarning
from ._inputs import (
    FilePath,
    Files,
    Model,
    Named,
    OpenFile,
    Options,
    Words,
    named_files,
    named_model,
    settings,
    write_whole,
)
from ._report import Finding, Report, render, write
from ._rules import Rules

if TYPE_CHECKING:
    from typing_extensions import Unpack

__version__ = _native.VERSION
__all__ = [
    "CompileError", "Diagnostic", "Error", "Finding", "Fixed", "Options", "Report", "RuleWarning", "Rules",
    "check", "check_together", "fix", "query", "render", "write",
]  # fmt: skip


@dataclass(frozen=True)
class Fixed:
    """A model after `fix`."""

    summary: str
    # The new file.
    content: bytes = field(repr=False)
    # For each rule with findings: its `code`, and how many were `found` and are `remaining`.
    rules: list[dict[str, Any]] = field(repr=False)
    # The fixes that were not applied, each with a `reason`.
    left_out: list[dict[str, Any]] = field(repr=False)
    # Each record that differs, `before` and `after`.
    changes: list[dict[str, Any]] = field(repr=False)


def check(
    model: Model,
    rules: Rules | Files | None = None,
    ids: Files | None = None,
    *,
    packs: Words = (),
    previous: Model | None = None,
    name: str = "model.ifc",
    **options: Unpack[Options],
) -> Report:
    """Checks a model. One that cannot be read gets a report too. `name` is for a model that has no path."""
    earlier = None if previous is None else named_model(previous, "previous.ifc")
    [report] = _loaded(rules, ids, packs).check([(named_model(model, name), earlier)], False, settings(options))
    return Report(report, model if isinstance(model, OpenFile) else None)


def check_together(
    models: Iterable[Model] | Mapping[str, Model],
    rules: Rules | Files | None = None,
    ids: Files | None = None,
    *,
    packs: Words = (),
    **options: Unpack[Options],
) -> list[Report]:
    """Checks the models of one project, as `--together` does. A mapping names those that have no path."""
    project = _project(models)
    reports = _loaded(rules, ids, packs).check([(named, None) for named, _ in project], True, settings(options))
    return [
        Report(it, model if isinstance(model, OpenFile) else None)
        for it, (_, model) in zip(reports, project, strict=True)
    ]


def query(
    model: Model | Iterable[Model] | Mapping[str, Model],
    expression: str,
    *,
    rules: Files | None = None,
    previous: Model | None = None,
    **options: Unpack[Options],
) -> Any:
    """The value of an expression, on one model or on several together. It sees the definitions in `rules`.

    A list of records or instances gives a list of dictionaries, as `pandas.DataFrame` takes them.
    """
    is_several = isinstance(model, Iterable) and not isinstance(model, str | bytes | OpenFile)
    given: Any = model
    models = [named for named, _ in _project(given)] if is_several else [named_model(given)]
    if previous is not None and len(models) > 1:
        raise ValueError("`previous` goes with one model")
    earlier = None if previous is None else named_model(previous, "previous.ifc")
    result, doubts = json.loads(
        _native.query(models, earlier, expression, named_files(rules, "rule"), settings(options))
    )
    for doubt in doubts:
        warnings.warn(doubt, RuleWarning, stacklevel=2)
    return result


def fix(
    model: Model,
    output: FilePath | None = None,
    *,
    unsafe: bool = False,
    rules: Rules | Files | None = None,
    packs: Words = (),
    **options: Unpack[Options],
) -> Fixed:
    """Mends a copy of a model, as `rulevm fix` does, and writes it if there is an `output`."""
    named = named_model(model)
    content, account = _loaded(rules, None, packs).fix(named, str(output or ""), unsafe, settings(options))
    if output is not None:
        write_whole(output, content, [named[0]] if named[1] is None else [])
    return Fixed(content=content, **json.loads(account))


@cache
def _builtin() -> Rules:
    return Rules()


def _loaded(rules: Rules | Files | None, ids: Files | None, packs: Words) -> _native.Rules:
    if not isinstance(rules, Rules):
        return (Rules(rules, ids, packs) if rules or ids or packs else _builtin())._native
    if ids or packs:
        raise ValueError("give `ids` and `packs` to Rules(), along with the rules")
    return rules._native


def _project(models: Iterable[Model] | Mapping[str, Model]) -> list[tuple[Named, Model]]:
    if isinstance(models, str | bytes):
        raise TypeError("give a list of models")
    named = models.items() if isinstance(models, Mapping) else ((f"model{n}.ifc", it) for n, it in enumerate(models, 1))
    project = [(named_model(model, name), model) for name, model in named]
    if not project or len({name for (name, _), _ in project}) < len(project):
        raise ValueError("give at least one model, and each only once")
    return project
