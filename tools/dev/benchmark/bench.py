"""What the sections share: the programs and models that were given, and the rows of a comparison."""

import os
import platform
import re
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from figures import duration, size
from measure import Job, JobFailed, Measurement, Stopwatch


@dataclass(frozen=True)
class Bench:
    rulevm: Path
    earlier: Path | None
    wheel: Path | None
    floor: Path | None
    python: Path | None
    ids: Path | None
    corpus: Path | None
    models: list[Path]
    large: Path
    scale_sizes: list[float]
    clash_models: list[Path]
    trades: list[Path]
    site_elements: list[int]
    threads: int
    scratch: Path
    stopwatch: Stopwatch

    def job(self, model: Path, *flags: str | Path, threads: int | None = None) -> Job:
        fixed = ["--no-config", "--format", "json", "--threads", str(threads or self.threads)]
        return Job([self.rulevm, "run", model, *fixed, *flags], "rulevm")

    def name(self, model: Path) -> str:
        return "large" if model == self.large else model.stem

    def setting(self) -> str:
        listed = ", ".join(f"{self.name(m)} ({size(m.stat().st_size)})" for m in [*self.models, self.large])
        return (
            f"Measured on {processor()} ({os.cpu_count()} cores, {platform.system()}) with {self.threads} threads. "
            f"Each figure is the median of up to {self.stopwatch.rounds} alternating runs. Models: {listed}."
        )


def processor() -> str:
    details = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.*)", details.read_text()) if details.exists() else None
    return found[1] if found else platform.processor() or platform.machine()


def insist_on_equal_reports(measured: Iterable[Measurement]) -> None:
    if len({digest for measurement in measured for digest in measurement.digests}) != 1:
        raise JobFailed("settings that must not change the report gave different reports")


def comparison(name: str, measured: dict[str, Measurement], ours: str) -> list[list[str]]:
    def figures(job: Measurement) -> list[str]:
        if job.failure:
            return ["failed", "", "", ""]
        ratio = job.seconds / measured[ours].seconds
        return [duration(job.seconds), f"{ratio:.2f}", size(job.memory), str(len(job.runs))]

    return [[name, label, *figures(job)] for label, job in measured.items()]


COMPARISON = ["Model", "Job", "Time", "Against rulevm", "Peak memory", "Runs"]
