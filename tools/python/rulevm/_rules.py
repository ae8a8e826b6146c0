"""Compiled rules, which can be reused and sent to other processes."""

import warnings
from pathlib import Path
from typing import Any

from . import _native
from ._errors import RuleWarning, diagnostics
from ._inputs import Files, Named, Words, named_files, words

BUILTIN: Named = ("builtin", None)


class Rules:
    """The built-in rules, or those of `.rule` files, folders and bundles, with IDS files and packs.

    As with `--rules`, the path `"builtin"` keeps the built-in rules beside your own. A pickle holds the content of
    every file, so it needs none of them.
    """

    def __init__(self, rules: Files | None = None, ids: Files | None = None, packs: Words = ()) -> None:
        self._load(named_files(rules, "rule") or [BUILTIN], named_files(ids, "ids"), words(packs))
        for diagnostic in self.diagnostics:
            warnings.warn(str(diagnostic), RuleWarning, stacklevel=2)

    @classmethod
    def from_source(cls, text: str, *, builtin: bool = False, ids: Files | None = None, packs: Words = ()) -> "Rules":
        """The rules of a file with this text."""
        return cls([text.encode(), *(["builtin"] if builtin else [])], ids, packs)

    def _load(self, files: list[Named], ids: list[Named], packs: list[str]) -> None:
        ids = [(name, Path(name).read_bytes() if content is None else content) for name, content in ids]
        self._native = _native.Rules(files, ids, packs)
        held = [file for file in files if file[1] is not None or file == BUILTIN]
        read = [(path.as_posix(), path.read_bytes()) for path in dict.fromkeys(self._native.files())]
        self._state = ([*held, *read], ids, packs)
        self.diagnostics = diagnostics(self._native.diagnostics())

    @property
    def codes(self) -> list[str]:
        """Of all the rules, whether or not they run by default."""
        return self._native.codes()

    def __getstate__(self) -> Any:
        return self._state

    def __setstate__(self, state: Any) -> None:
        self._load(*state)

    def __repr__(self) -> str:
        return f"<rulevm.Rules: {len(self.codes)} rules>"
