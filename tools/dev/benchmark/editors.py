"""The sections on the language server, and on the checker as a page."""

import gzip
import json
import os
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

from bench import CHROMIUM, ROOT, Bench
from figures import Result, duration, size
from measure import JobFailed

RULE_FILES = 10


class Server:
    """`rulec lsp`, spoken to as an editor does."""

    def __init__(self, rulec: Path, cache: Path) -> None:
        environment = os.environ | {"XDG_CACHE_HOME": str(cache.resolve())}
        self.process = subprocess.Popen([rulec, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment)
        self.asked = 0
        self.ask("initialize", {"capabilities": {}})
        self.tell("initialized", {})

    def tell(self, method: str, params: object, **more: int) -> None:
        assert self.process.stdin
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self.process.stdin.flush()

    def ask(self, method: str, params: object) -> bytes:
        """The answer, not yet decoded: that is the editor's time."""
        assert self.process.stdout
        self.asked += 1
        self.tell(method, params, id=self.asked)
        while header := self.process.stdout.readline():
            self.process.stdout.readline()
            body = self.process.stdout.read(int(header.split(b":")[1]))
            if b'"id":%d,"result"' % self.asked in body[:60]:
                return body
            if b'"id":%d,' % self.asked in body[:60]:
                raise JobFailed(f"rulec lsp: {params}: {body.decode()}")
        raise JobFailed(f"rulec lsp ended on {params}")

    def close(self) -> None:
        self.ask("shutdown", None)
        self.tell("exit", None)
        self.process.communicate()


def completions(server: Server, file: Path, is_cut: bool) -> list[tuple[float, bool]]:
    """For each position, the seconds from a change of the text to the answer, and whether that offers anything."""
    text, times = file.read_text(encoding="utf-8"), []
    document: dict[str, Any] = {"uri": file.as_uri(), "languageId": "rule", "version": 0}
    server.tell("textDocument/didOpen", {"textDocument": document | {"text": text}})
    for at in range(len(text) + 1):
        lines = text[:at].split("\n")
        position = {"line": len(lines) - 1, "character": len(lines[-1].encode("utf-16-le")) // 2}
        change = {"textDocument": document, "contentChanges": [{"text": text[:at] if is_cut else text}]}
        started = time.perf_counter()
        server.tell("textDocument/didChange", change)
        answer = server.ask("textDocument/completion", {"textDocument": document, "position": position})
        times.append((time.perf_counter() - started, b'"label"' in answer))
    server.tell("textDocument/didClose", {"textDocument": document})
    return times


def editor(bench: Bench) -> Result:
    result, rows = Result("The language server"), []
    usual = [file for file in sorted((ROOT / "rules").rglob("*.rule")) if 500 < file.stat().st_size < 1500]
    files = usual[:: len(usual) // RULE_FILES][:RULE_FILES]
    server = Server(bench.rulevm.with_stem("rulec"), bench.scratch)
    for state, is_cut in [("whole", False), ("cut short there", True)]:
        answers = sorted(answer for file in files for answer in completions(server, file, is_cut))
        # In a comment or a message there is nothing to offer, which is quickly said.
        offers = [seconds for seconds, has_offers in answers if has_offers]
        marks = [statistics.median(seconds for seconds, _ in answers), statistics.median(offers), answers[-1][0]]
        rows.append([state, f"{len(answers):,}", f"{len(offers):,}", *map(duration, marks)])
        result.at_most(20, f"milliseconds for a completion with offers, the file {state}", 1000 * marks[1])
    server.close()
    headings = ["Positions", "With offers", "Median", "Median with offers", "Slowest"]
    result.table([f"Completion in {len(files)} rule files", *headings], rows)
    return result


def browser(bench: Bench) -> Result:
    result, rows = Result("The checker in a browser"), []
    if not bench.python or not bench.page or not CHROMIUM:
        return Result(result.title, ["Not measured: it needs `--page`, Chromium and the peers' environment."])
    for model, rounds in [(bench.models[-1], min(5, bench.stopwatch.rounds)), (bench.large, 1)]:
        page = statistics.median(map(float, bench.in_chromium("checker.py", rounds, bench.page, model)))
        native = bench.stopwatch.measure({model: bench.job(model, "--engine", "vm", threads=1)})[model].seconds
        rows.append([bench.name(model), duration(page), duration(native), f"{page / native:.2f}"])
        result.at_most(4, f"the page ÷ the interpreter on one thread, {bench.name(model)}", page / native)
    result.table(["Model", "The page", "The command, `--engine vm --threads 1`", "Ratio"], rows)
    packed = len(gzip.compress(bench.page.read_bytes()))
    result.blocks.append(f"The page has {size(bench.page.stat().st_size)}, or {size(packed)} with gzip.")
    result.at_most(5, "megabytes of the page, compressed", packed / 1e6)
    return result
