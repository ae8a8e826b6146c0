"""Runs jobs in turn, round after round, and gives the median time and memory of each."""

import hashlib
import json
import os
import random
import statistics
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, TypeVar

Key = TypeVar("Key")


@dataclass(frozen=True)
class Job:
    command: Sequence[str | Path]
    # A peer prints its own time, which leaves out starting Python and importing.
    # `text` is rulevm without a JSON report.
    kind: Literal["rulevm", "text", "peer", "plain"]
    # Whether bodies that cannot be built may leave the check incomplete.
    may_skip_bodies: bool = False
    # A file that it writes. That of the round before is removed untimed, like its standard output.
    writes: Path | None = None


@dataclass
class Measurement:
    runs: list[dict[str, float]] = field(default_factory=list)
    # Of rulevm's reports, without their timings.
    digests: set[str] = field(default_factory=set)
    spent: float = 0.0
    failure: str | None = None

    def median(self, figure: str) -> float:
        return statistics.median(run[figure] for run in self.runs)

    @property
    def seconds(self) -> float:
        return self.median("seconds")

    @property
    def memory(self) -> float:
        return self.median("memory")


@dataclass(frozen=True)
class Stopwatch:
    rounds: int
    patience: float
    scratch: Path

    def measure(self, jobs: Mapping[Key, Job]) -> dict[Key, Measurement]:
        """Alternating the jobs spreads any drift of the machine over all of them.

        Each round has another order, since what ran just before a job changes its time by up to a tenth.
        """
        order = random.Random(0)
        measured = {key: Measurement() for key in jobs}
        for _ in range(self.rounds):
            for key, job in order.sample(list(jobs.items()), len(jobs)):
                if measured[key].spent < self.patience and not measured[key].failure:
                    self.run(job, measured[key])
        return measured

    def run(self, job: Job, into: Measurement) -> None:
        output, errors = self.scratch / "stdout", self.scratch / "stderr"
        if job.writes:
            job.writes.unlink(missing_ok=True)
        with output.open("wb") as out, errors.open("wb") as err:
            started = time.perf_counter()
            status, memory = wait(subprocess.Popen(job.command, stdout=out, stderr=err))
            seconds = time.perf_counter() - started
        into.spent += seconds
        # For rulevm, 1 says that the model has errors. A 2 would be the time of an incomplete check.
        if status == 2 and job.may_skip_bodies and only_skipped_bodies(output):
            status = 1
        if status not in ((0, 1) if job.kind in ("rulevm", "text") else (0,)):
            lines = errors.read_text(errors="replace").strip().splitlines()
            into.failure = lines[-1] if lines else f"exit status {status}"
            if job.kind != "peer":
                raise JobFailed(f"{' '.join(map(str, job.command))}: {into.failure}")
            print(f"a peer failed: {into.failure}", file=sys.stderr)
            return
        run = {"seconds": seconds, "memory": memory}
        if job.kind == "peer":
            run["seconds"] = float(output.read_text().split()[-1])
        elif job.kind == "rulevm":
            phases, digest = read_report(output)
            run |= phases
            into.digests.add(digest)
        into.runs.append(run)


class JobFailed(Exception):
    """rulevm or the floor could not do its job, so no time of it means anything."""


def wait(process: "subprocess.Popen[bytes]") -> tuple[int, float]:
    """The exit status, and the peak of resident memory in bytes where the system tells it."""
    if sys.platform == "win32":
        return process.wait(), float("nan")
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    return process.returncode, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def only_skipped_bodies(path: Path) -> bool:
    models = json.loads(path.read_bytes() or '{"models": []}')["models"]
    rules = [rule for model in models for rule in model["rules"]]
    errors = {rule["error"] for rule in rules if "error" in rule} - {"instances of other models could not be checked"}
    return any("unchecked" in rule for rule in rules) and not errors


def read_report(path: Path) -> tuple[dict[str, float], str]:
    models = json.loads(path.read_bytes())["models"]
    rules = [rule for model in models for rule in model["rules"]]
    phases: dict[str, float] = models[0].pop("timings", {})
    costs = [rule.pop("timing") for rule in rules if "timing" in rule]
    phases["rules"] = sum(cost["seconds"] for cost in costs)
    phases["pure rules"] = sum(cost["seconds"] for cost in costs if not cost["native_calls"])
    phases["findings"] = sum(rule["count"] for rule in rules)
    phases["unchecked"] = sum(len(rule.get("unchecked", ())) for rule in rules)
    return phases, hashlib.sha256(json.dumps(models).encode()).hexdigest()
