"""What is measured, a function for each section, and the target that each ratio is held to."""

import re
import statistics
import subprocess
from collections.abc import Callable
from dataclasses import replace

import editors
import features
import models
import peers
from bench import COMPARISON, ROOT, Bench, comparison, growth, insist_on_equal_reports
from figures import Bar, Result, duration, size
from measure import Job

EVERYTHING, READER, FLOOR = "rulevm, all stages", "rulevm, syntax and schema", "floor"
EARLIER = "the earlier release, all stages"
PHASES = ["read", "link", "compile", "run", "report"]
# ifcopenshell.validate takes seconds for each megabyte.
LARGEST_VALIDATED = 5e6
SMALLEST_IN_CORPUS = 1e6


def against_peers(bench: Bench) -> Result:
    result, rows = Result("Against other tools"), []
    for model in [*bench.models, bench.large]:
        name, length = bench.name(model), model.stat().st_size
        jobs = {EVERYTHING: bench.job(model), READER: bench.job(model, "--stage", "syntax,schema")}
        if bench.earlier:
            jobs[EARLIER] = Job([bench.earlier, *jobs[EVERYTHING].command[1:]], "rulevm")
        if bench.floor:
            jobs[FLOOR] = Job([bench.floor, model, str(bench.threads)], "plain")
        if bench.python:
            names = ["ifcfast.open", "ifcopenshell.open", "openbim-ifc validate"]
            names += ["ifcopenshell.validate"] if length <= LARGEST_VALIDATED else []
            jobs |= {peer: peers.job(bench.python, peer, model) for peer in names}
        measured = bench.stopwatch.measure(jobs)
        rows += comparison(name, measured, EVERYTHING)
        times = {label: job.seconds for label, job in measured.items() if not job.failure}
        charted = (label for label in times if label not in (FLOOR, EARLIER, "ifcopenshell.validate"))
        result.bars += [Bar(f"{name}, {size(length)}", label, times[label]) for label in charted]

        if "ifcopenshell.open" in times:
            ratio = times["ifcopenshell.open"] / times[EVERYTHING]
            least = 4 if model == bench.large else 6 if model == bench.models[0] else 2
            result.at_least(least, f"`ifcopenshell.open` ÷ all stages, {name}", ratio)
        if model == bench.large:
            if EARLIER in times:
                result.at_most(1, "all stages ÷ the earlier release, large", times[EVERYTHING] / times[EARLIER])
            if FLOOR in times:
                result.at_most(2.5, "all stages ÷ floor, large", times[EVERYTHING] / times[FLOOR])
                result.at_most(1.5, "syntax and schema ÷ floor, large", times[READER] / times[FLOOR])
            result.at_most(1.5, "peak memory ÷ file size, large", measured[EVERYTHING].memory / length)
    result.table(COMPARISON, rows)
    return result


def start(bench: Bench) -> Result:
    result, ours = Result("Start"), bench.job(ROOT / "examples/house.ifc")
    jobs = {EVERYTHING: ours, "rulevm --version": Job([bench.rulevm, "--version"], "plain")}
    if bench.earlier:
        jobs[EARLIER] = Job([bench.earlier, *ours.command[1:]], "rulevm")
    measured = replace(bench.stopwatch, rounds=10 * bench.stopwatch.rounds).measure(jobs)
    # The benchmark's own memory would hide theirs.
    result.table(COMPARISON[1:4], [row[1:4] for row in comparison("the sample", measured, EVERYTHING)])
    result.blocks.insert(0, "On the sample, `examples/house.ifc`.")
    if bench.earlier:
        ratio = measured[EARLIER].seconds / measured[EVERYTHING].seconds
        result.at_least(3, "the earlier release ÷ all stages, the sample", ratio)
    return result


def ids(bench: Bench) -> Result:
    result, rows = Result("IDS"), []
    if not bench.ids:
        return Result(result.title, ["Not measured: it needs `--ids`."])
    for model in [bench.models[-1], bench.large]:
        ours, peer = "rulevm, IDS", "ifcfast.validate_ids"
        jobs = {ours: bench.job(model, "--stage", "ids", "--ids", bench.ids)}
        if bench.python:
            jobs[peer] = peers.job(bench.python, peer, model, bench.ids)
        measured = bench.stopwatch.measure(jobs)
        rows += comparison(bench.name(model), measured, ours)
        if peer in measured and not measured[peer].failure:
            ratio = measured[peer].seconds / measured[ours].seconds
            result.at_least(5, f"`{peer}` ÷ the IDS stage, {bench.name(model)}", ratio)
    result.blocks.append(f"With `{bench.ids.name}`.")
    result.table(COMPARISON, rows)
    return result


def scaling(bench: Bench) -> Result:
    result = Result("Size of the model")
    tiles = [models.tiled(bench.models[-1], count, bench.scratch) for count in bench.scale_sizes]
    growth(result, "all stages", bench.stopwatch.measure({tile: bench.job(tile) for tile in tiles}))
    return result


def threads(bench: Bench) -> Result:
    result = Result("Threads")
    measured = bench.stopwatch.measure({count: bench.job(bench.large, threads=count) for count in (1, 2)})
    insist_on_equal_reports(measured.values())
    result.at_least(1.6, "one thread ÷ two, large", measured[1].seconds / measured[2].seconds)
    result.table(["Threads", "Time, large"], [[str(count), duration(job.seconds)] for count, job in measured.items()])
    return result


def engines(bench: Bench) -> Result:
    result, rows = Result("Engines and phases"), []
    for model in [*bench.models, bench.large]:
        jobs = {engine: bench.job(model, "--timings", "--engine", engine) for engine in ("auto", "vm", "jit")}
        measured = bench.stopwatch.measure(jobs)
        insist_on_equal_reports(measured.values())
        for engine, job in measured.items():
            phases = (duration(job.median(phase)) for phase in PHASES)
            rows.append([bench.name(model), f"`{engine}`", duration(job.seconds), *phases])
        better = min(measured["vm"].seconds, measured["jit"].seconds)
        result.at_most(1.1, f"`auto` ÷ the better engine, {bench.name(model)}", measured["auto"].seconds / better)
    result.table(["Model", "Engine", "Process", *map(str.capitalize, PHASES)], rows)

    pure, rules, run = (measured["vm"].median(f) / measured["jit"].median(f) for f in ("pure rules", "rules", "run"))
    result.at_least(3, "interpreter ÷ JIT, rules with no native calls, large", pure)
    result.blocks.append(
        f"Over all rules on the large model, interpreter ÷ JIT is {rules:.2f} in the rules' own time, "
        f"and {run:.2f} in the phase `run`, which includes generating code."
    )
    return result


def optimiser(bench: Bench) -> Result:
    result = Result("Passes of the optimiser")
    usage = subprocess.run([bench.rulevm, "run", "--help"], capture_output=True, text=True, check=True).stdout
    listed = re.search(r"--skip-pass.*?\[possible values: (.*?)\]", usage, re.DOTALL)
    passes = re.findall(r"\w+", listed[1]) if listed else []
    flags = {"all": [], "none": ["--no-optimize"]} | {name: ["--skip-pass", name] for name in passes}
    measured = bench.stopwatch.measure({key: bench.job(bench.large, "--timings", *flags[key]) for key in flags})
    insist_on_equal_reports(measured.values())
    run = {key: job.median("run") for key, job in measured.items()}
    result.at_least(2, "optimiser off ÷ on, run time, large", run["none"] / run["all"])

    lost = {name: max(0.0, run[name] - run["all"]) for name in passes}
    rows = [["all passes", duration(run["all"]), "1.00", ""]]
    for name in sorted(passes, key=lambda name: -run[name]):
        share = lost[name] / sum(lost.values()) if lost[name] else 0
        rows.append([f"without `{name}`", duration(run[name]), f"{run[name] / run['all']:.2f}", f"{share:.0%}"])
    rows.append(["no pass", duration(run["none"]), f"{run['none'] / run['all']:.2f}", ""])
    result.table(["Optimiser", "Run time, large", "Against all passes", "Share"], rows)
    return result


def corpus(bench: Bench) -> Result:
    result = Result("All rules on many models")
    files = sorted(bench.corpus.glob("*.ifc")) if bench.corpus else []
    files = [file for file in files if file.stat().st_size > SMALLEST_IN_CORPUS]
    if not files:
        return Result(result.title, ["Not measured: it needs a `--corpus` with models over 1 MB."])
    measured = bench.stopwatch.measure({file: bench.job(file, "--all-rules") for file in files})
    cost = {file: job.seconds / (file.stat().st_size / 1e6) for file, job in measured.items()}
    median = statistics.median(cost.values())
    result.at_most(5, "`--all-rules` per megabyte, costliest model ÷ median", max(cost.values()) / median)
    result.blocks.append(
        f"The median of {len(files)} models over 1 MB is {duration(median)} per megabyte. The costliest:"
    )
    costliest = sorted(files, key=lambda file: -cost[file])[:5]
    rows = [[file.stem, duration(cost[file]), f"{cost[file] / median:.2f}"] for file in costliest]
    result.table(["Model", "Time per megabyte", "Against the median"], rows)
    return result


SECTIONS: dict[str, Callable[[Bench], Result]] = {
    "peers": against_peers,
    "start": start,
    "ids": ids,
    "scaling": scaling,
    "threads": threads,
    "engines": engines,
    "optimiser": optimiser,
    "corpus": corpus,
    "packs": features.packs,
    "volumes": features.volumes,
    "clashes": features.clashes,
    "trades": features.trades,
    "page": features.page,
    "fixing": features.fixing,
    "wheel": features.wheel,
    "editor": editors.editor,
    "browser": editors.browser,
}
