"""The result of a check."""

import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from html import escape
from typing import Any, Literal, cast

from . import _native
from ._inputs import FilePath, OpenFile, write_whole

Format = Literal["text", "json", "html", "bcf", "bcf3", "xlsx", "sarif", "junit"]
Status = Literal["valid", "invalid", "incomplete", "unreadable"]

ROWS_IN_NOTEBOOK = 25
COLUMNS = (
    "instance",
    "entity",
    "global_id",
    "name",
    "storey",
    "type",
    "line",
    "message",
    "expected",
    "observed",
    "fix",
)


@dataclass(frozen=True)
class Finding:
    """One failed check. `data` is its entry in the JSON report.

    The methods give instances of `model`, an `ifcopenshell.file`. It can be left out if the check was given one.
    """

    code: str
    severity: str
    message: str
    # The subject's STEP id, or None for the whole model.
    instance: int | None
    global_id: str | None
    data: dict[str, Any] = field(repr=False)
    _model: OpenFile | None = field(default=None, repr=False, compare=False)

    def subject(self, model: OpenFile | None = None) -> Any:
        """What the rule selected first."""
        return self._find(self.data, model)

    def site(self, model: OpenFile | None = None) -> Any:
        """Where the check failed, such as the other element of a clash."""
        return self._find(self.data["site"], model)

    def element(self, model: OpenFile | None = None) -> Any:
        """The product that uses the subject, or else the subject."""
        return self._find(self.data | self.data.get("product", {}), model)

    def _find(self, place: dict[str, Any] | None, model: OpenFile | None) -> Any:
        if not place or place["instance"] is None:
            return None
        if model is None and "model" in place:
            raise ValueError(f"the instance is in {place['model']}; give that model")
        if (model := self._model if model is None else model) is None:
            raise ValueError("give the model, as in finding.subject(ifcopenshell.open(path))")
        return model.by_id(place["instance"])

    def __reduce__(self) -> tuple[Any, ...]:
        return Finding, (self.code, self.severity, self.message, self.instance, self.global_id, self.data)


class Report:
    """The results for one model. A pickle holds all that any format needs, for the same release of rulevm."""

    def __init__(self, native: _native.Report, model: OpenFile | None = None) -> None:
        self._native, self._model = native, model

    @property
    def path(self) -> str:
        return self._native.path()

    @property
    def status(self) -> Status:
        return cast(Status, self._native.status())

    @property
    def passed(self) -> bool:
        """Whether every rule was evaluated, and none found an error. A lack of findings does not say that."""
        return self.status == "valid" and self._native.is_complete()

    def to_dict(self) -> dict[str, Any]:
        """The model's entry in the JSON report."""
        return cast(dict[str, Any], json.loads(self._native.to_json()))

    @cached_property
    def findings(self) -> list[Finding]:
        """Those that are listed: up to `max_findings` of each rule."""
        return [
            Finding(rule["code"], rule["severity"], it["message"], it["instance"], it["global_id"], it, self._model)
            for rule in self.to_dict()["rules"]
            for it in rule["findings"]
        ]

    def rows(self) -> list[dict[str, Any]]:
        """A flat row for each listed finding, as `pandas.DataFrame` takes them."""
        return [
            {"model": self.path, "code": it.code, "severity": it.severity} | {key: it.data.get(key) for key in COLUMNS}
            for it in self.findings
        ]

    def render(self, format: Format) -> bytes:
        return render([self], format)

    def write(self, path: FilePath, format: Format | None = None) -> None:
        write([self], path, format)

    def __repr__(self) -> str:
        return f"<rulevm.Report: {self.path} is {self.status}: {self._native.tally()}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self._native.to_bytes(),)

    def _repr_html_(self) -> str:
        rows = []
        for rule in sorted(self.to_dict()["rules"], key=lambda it: (it["mender"] == "exporter", it["severity"])):
            if rule["status"] == "error" or "unchecked" in rule:
                rows.append(["not checked", rule["code"], "", rule.get("error", "some bodies could not be built")])
            rows += [["note", rule["code"], "", note["message"]] for note in rule.get("notes", [])]
            rows += [
                [rule["severity"], rule["code"], f"{it['count']:,}", it["message"]] for it in rule.get("causes", [])
            ]
        # A notebook would take what stands between dollar signs, as GlobalIds have them, for mathematics.
        cells = (
            "".join(f'<td style="text-align:left">{escape(it)}</td>' for it in row) for row in rows[:ROWS_IN_NOTEBOOK]
        )
        more = f"<p>and {len(rows) - ROWS_IN_NOTEBOOK} more</p>" if len(rows) > ROWS_IN_NOTEBOOK else ""
        table = "".join(f"<tr>{row}</tr>" for row in cells)
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(self.path)} is {self.status}</b>: '
            f"{escape(self._native.tally())}</p><table>{table}</table>{more}</div>"
        )


def _restore(content: bytes) -> Report:
    return Report(_native.Report(content))


def render(reports: Iterable[Report], format: Format) -> bytes:
    """One report on all these models."""
    return _native.render([report._native for report in reports], format)


def write(reports: Iterable[Report], path: FilePath, format: Format | None = None) -> None:
    """Writes one report on all these models, by default in the format that the extension implies."""
    reports = list(reports)
    content = render(reports, format or cast(Format, _native.format_of(str(path))))
    write_whole(path, content, (report.path for report in reports))
