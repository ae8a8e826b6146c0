"""What the sections share: the programs and models that were given, and the rows of a comparison."""

import os
import platform
import re
import shutil
import subprocess
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from figures import Result, duration, size
from measure import Job, JobFailed, Measurement, Stopwatch

ROOT = Path(__file__).resolve().parents[3]
CHROMIUM = shutil.which("chromium") or shutil.which("google-chrome")


@dataclass(frozen=True)
class Bench:
    rulevm: Path
    earlier: Path | None
    wheel: Path | None
    page: Path | None
    floor: Path | None
    python: Path | None
    ids: Path | None
    corpus: Path | None
    models: list[Path]
    large: Path
    scale_sizes: list[float]
    pack_sizes: list[float]
    clash_models: list[Path]
    trades: list[Path]
    site_elements: list[int]
    threads: int
    scratch: Path
    stopwatch: Stopwatch

    def job(self, model: Path, *flags: str | Path, threads: int | None = None) -> Job:
        fixed = ["--no-config", "--format", "json", "--threads", str(threads or self.threads)]
        return Job([self.rulevm, "run", model, *fixed, *flags], "rulevm")

    def in_chromium(self, script: str, rounds: int, *files: Path) -> list[str]:
        """What a script of this folder prints in each round. It needs Chromium and the peers' environment."""
        assert self.python and CHROMIUM
        command: list[str | Path] = [self.python, Path(__file__).with_name(script), CHROMIUM, *files]
        runs = [subprocess.run(command, capture_output=True, text=True) for _ in range(rounds)]
        if failures := [run.stderr for run in runs if run.returncode]:
            raise JobFailed(failures[0])
        return [run.stdout for run in runs]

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


def growth(result: Result, work: str, measured: dict[Path, Measurement]) -> None:
    """Holds the cost of a megabyte in the second model to that in the first."""
    small, big = measured
    length = {tile: tile.stat().st_size for tile in measured}
    for figure, word in [("seconds", "time"), ("memory", "memory")]:
        ratio = (measured[big].median(figure) / length[big]) / (measured[small].median(figure) / length[small])
        result.at_most(1.25, f"{word} per megabyte, {work}, {size(length[big])} ÷ {size(length[small])}", ratio)
    rows = [[size(length[t]), duration(it.seconds), size(it.memory), str(len(it.runs))] for t, it in measured.items()]
    result.table([f"Model, with {work}", "Time", "Peak memory", "Runs"], rows)


COMPARISON = ["Model", "Job", "Time", "Against rulevm", "Peak memory", "Runs"]
