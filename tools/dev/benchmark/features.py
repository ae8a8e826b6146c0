"""The sections on what a run does beyond the default check: packs, solids, trades, the HTML report, fixes, Python."""

import json
import statistics
import subprocess
from dataclasses import replace
from pathlib import Path

import models
import peers
import sites
from bench import CHROMIUM, COMPARISON, Bench, comparison, growth, insist_on_equal_reports
from figures import Result, duration, size
from measure import Job, JobFailed, Measurement


def packs(bench: Bench) -> Result:
    result, ours = Result("Packs"), "the pack `delivery`"
    jobs = {ours: bench.job(bench.large, "--pack", "delivery")}
    if bench.floor:
        jobs["floor"] = Job([bench.floor, bench.large, str(bench.threads)], "plain")
    measured = bench.stopwatch.measure(jobs)
    result.table(COMPARISON, comparison("large", measured, ours))
    if bench.floor:
        result.at_most(3, f"{ours} ÷ floor, large", measured[ours].seconds / measured["floor"].seconds)

    flags = ["--pack", "delivery", "--stage", "rules", "--select", "DEL", "--timings", "--engine"]
    engines = bench.stopwatch.measure({engine: bench.job(bench.large, *flags, engine) for engine in ("vm", "jit")})
    insist_on_equal_reports(engines.values())
    vm, jit = (engines[engine].median("run") for engine in ("vm", "jit"))
    result.at_least(2, f"interpreter ÷ JIT, {ours}, large", vm / jit)
    result.blocks.append(f"Its rules take {duration(vm)} interpreted, and {duration(jit)} with generating their code.")

    tiles = [models.tiled(bench.models[-1], count, bench.scratch, is_moved=True) for count in bench.pack_sizes]
    both = {tile: bench.job(tile, "--pack", "delivery", "--pack", "geometry") for tile in tiles}
    sizes = bench.stopwatch.measure({tile: replace(job, may_skip_bodies=True) for tile, job in both.items()})
    growth(result, "`delivery` and `geometry`", sizes)
    return result


def volumes(bench: Bench) -> Result:
    result, rows, peer = Result("Volumes"), [], "ifclite-geom"
    for model in bench.clash_models:
        job = bench.job(model, "--stage", "rules", "--rules", Path(__file__).with_name("volumes.rule"))
        jobs = {"rulevm": replace(job, may_skip_bodies=True)}
        if bench.python:
            jobs[peer] = peers.job(bench.python, peer, model)
        measured = bench.stopwatch.measure(jobs)
        rows += comparison(model.stem, measured, "rulevm")
        if bench.python and not measured[peer].failure:
            ratio = measured[peer].seconds / measured["rulevm"].seconds
            result.at_least(2, f"`{peer}` ÷ all volumes, {model.stem}", ratio)
    result.table(COMPARISON, rows)
    return result


def clashes(bench: Bench) -> Result:
    def every_clash(model: Path) -> Job:
        rule = Path(__file__).with_name("clashes.rule")
        job = bench.job(model, "--stage", "rules", "--rules", rule, "--max-findings", "0")
        return replace(job, may_skip_bodies=True)

    def counts(job: Measurement) -> list[str]:
        return [f"{job.median(figure):,.0f}" for figure in ("findings", "unchecked")]

    result, rows = Result("Clashes"), []
    for model in bench.clash_models:
        jobs = {"rulevm": every_clash(model)}
        if bench.python:
            jobs["IfcClash"] = peers.job(bench.python, "IfcClash", model)
        measured = bench.stopwatch.measure(jobs)
        ours, *others = comparison(model.stem, measured, "rulevm")
        rows += [ours + counts(measured["rulevm"]), *([*row, "", ""] for row in others)]
        if bench.python and not measured["IfcClash"].failure:
            ratio = measured["IfcClash"].seconds / measured["rulevm"].seconds
            result.at_least(20, f"IfcClash ÷ all clashes, {model.stem}", ratio)
    result.table([*COMPARISON, "Clashes", "Unchecked"], rows)

    few, many = bench.site_elements
    spread = bench.stopwatch.measure({n: every_clash(sites.generated(n, bench.scratch)) for n in (few, many)})
    rows = [[f"{n:,}", duration(job.seconds), size(job.memory), *counts(job)] for n, job in spread.items()]
    result.table(["Elements on a site", "Time", "Peak memory", "Clashes", "Unchecked"], rows)
    ratio = spread[many].seconds / spread[few].seconds
    result.at_most(1.2 * many / few, f"all clashes, {many:,} elements ÷ {few:,}", ratio)
    result.at_most(2, f"peak memory in GB, all clashes of {many:,} elements", spread[many].memory / 1e9)
    return result


def page(bench: Bench) -> Result:
    result = Result("The HTML report")
    if not bench.python or not CHROMIUM:
        return Result(result.title, ["Not measured: it needs Chromium and the peers' environment."])
    count, report, here = bench.site_elements[1], bench.scratch / "report.html", Path(__file__).parent
    flags = ["--no-config", "--stage", "rules", "--rules", str(here / "described.rule"), "--max-findings", "0"]
    model = sites.generated(count, bench.scratch)
    written = subprocess.run([bench.rulevm, "run", model, *flags, "--output", report], capture_output=True, text=True)
    if f": {count:,} errors" not in written.stderr:
        raise JobFailed(f"the report lacks its {count:,} findings: {written.stderr}")
    # Drawing without a GPU makes a round take half a minute.
    runs = bench.in_chromium("page.py", min(3, bench.stopwatch.rounds), report)
    lists, view, search = (
        statistics.median(json.loads(run)[figure] for run in runs) for figure in ("lists", "view", "search")
    )
    result.table(
        ["Findings and elements", "File", "Lists shown", "3D view shown, without a GPU", "Slowest of three searches"],
        [[f"{count:,}", size(report.stat().st_size), duration(lists), duration(view), duration(search)]],
    )
    result.at_most(2, f"seconds until the lists of {count:,} findings show", lists)
    result.at_most(0.2, f"seconds for a search in {count:,} findings", search)
    return result


def trades(bench: Bench) -> Result:
    if not bench.trades:
        return Result("Trades", ["Not measured: it needs `--trades`."])
    result, here = Result("Trades"), Path(__file__).parent
    within = {
        model.stem: bench.job(model, "--stage", "rules", "--rules", here / "clashes.rule") for model in bench.trades
    }
    flags: list[str | Path] = ["--together", "--stage", "rules", "--rules", here / "trades.rule"]
    jobs = within | {"between": bench.job(bench.trades[0], *bench.trades[1:], *flags)}
    measured = bench.stopwatch.measure({name: replace(job, may_skip_bodies=True) for name, job in jobs.items()})
    between = measured.pop("between")
    seconds, found = (sum(job.median(figure) for job in measured.values()) for figure in ("seconds", "findings"))
    result.table(
        [f"Clashes of {len(within)} trades", "Time", "Clashes"],
        [
            ["within each, added up", duration(seconds), f"{found:,.0f}"],
            ["between them", duration(between.seconds), f"{between.median('findings'):,.0f}"],
        ],
    )
    result.at_most(1.5, "clashes between the trades ÷ within each", between.seconds / seconds)
    return result


def fixing(bench: Bench) -> Result:
    result, fixed = Result("Fixing"), bench.scratch / "fixed.ifc"
    flags = ["--no-config", "--threads", str(bench.threads)]
    jobs = {
        "check": bench.job(bench.large),
        "fix": Job([bench.rulevm, "fix", bench.large, "-o", fixed, *flags], "text", writes=fixed),
    }
    measured = bench.stopwatch.measure(jobs)
    fixed.unlink()
    result.table(COMPARISON, comparison("large", measured, "check"))
    result.at_most(3, "fix ÷ check, large", measured["fix"].seconds / measured["check"].seconds)
    result.at_most(2, "peak memory, fix ÷ check, large", measured["fix"].memory / measured["check"].memory)
    return result


def wheel(bench: Bench) -> Result:
    if not bench.wheel:
        return Result("Python", ["Not measured: it needs `--wheel`."])
    result, model = Result("Python"), bench.models[-1]
    native = bench.job(model)
    jobs = {
        "the command": native,
        "the wheel's command": replace(native, command=[bench.wheel.with_name("rulevm"), *native.command[1:]]),
        "rulevm.check": peers.job(bench.wheel, "rulevm.check", model),
    }
    measured = bench.stopwatch.measure(jobs)
    if failure := measured["rulevm.check"].failure:
        raise JobFailed(failure)
    result.table(COMPARISON, comparison(model.stem, measured, "the command"))
    ratio = measured["rulevm.check"].seconds / measured["the command"].seconds
    result.at_most(1.2, f"rulevm.check ÷ the command, {model.stem}", ratio)
    return result
