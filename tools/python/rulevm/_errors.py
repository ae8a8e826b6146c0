"""What goes wrong, as exceptions and warnings."""

import json
from dataclasses import dataclass
from typing import Any


class Error(Exception):
    """A model, a rule's code or a parameter cannot be used. What is wrong within a model is a finding instead."""


class RuleWarning(UserWarning):
    """A rule or a query may not do what was meant."""


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning of the compiler. Lines and columns count from 1."""

    code: str
    severity: str
    message: str
    source: str
    line: int
    column: int
    help: str | None
    # Each has a `place` and a `replacement`.
    edits: list[dict[str, Any]]
    rendered: str

    def __str__(self) -> str:
        return self.rendered


def diagnostics(text: str) -> list[Diagnostic]:
    def diagnostic(place: dict[str, Any], **rest: Any) -> Diagnostic:
        return Diagnostic(source=place["source"], line=place["start"]["line"], column=place["start"]["column"], **rest)

    return [diagnostic(**fields) for fields in json.loads(text)]


class CompileError(Error):
    """Rules, a query or an IDS file do not compile."""

    def __init__(self, message: str, found: str = "[]") -> None:
        super().__init__(message, found)
        self.diagnostics = diagnostics(found)

    def __str__(self) -> str:
        return str(self.args[0])
