"""Times rulevm beside other IFC tools, and prints the figures as Markdown.

    python3 tools/dev/benchmark small.ifc medium.ifc --ids spec.ids --floor path/to/floor

The last model is also tiled into the large ones. docs/performance.md explains the method.
"""

import argparse
import sys
from pathlib import Path

import figures
import models
import peers
from bench import ROOT, Bench
from measure import JobFailed, Stopwatch
from sections import SECTIONS


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="benchmark", description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("models", nargs="*", type=Path, default=[ROOT / "examples/house.ifc"], help="default: the sample")
    add("--rulevm", type=Path, default=ROOT / "target/release/rulevm")
    add("--earlier", type=Path, help="an earlier release's rulevm, to be no slower than")
    add("--wheel", type=Path, metavar="PYTHON", help="an interpreter that has the wheel, for the section `wheel`")
    add("--page", type=Path, help="the built page, for the section `browser`")
    add("--floor", type=Path, help="a program that only decodes a file, run as `floor FILE THREADS`")
    add("--ids", type=Path, help="the specification for the section `ids`")
    add("--corpus", type=Path, help="the folder of models for the section `corpus`")
    add("--clash-models", type=Path, nargs="+", help="for the sections `volumes` and `clashes`; default: the models")
    add("--trades", type=Path, nargs="+", default=[], help="the models of one project, for the section `trades`")
    add("--site-elements", type=int, nargs=2, default=[10_000, 100_000], metavar="N")
    add("--large", type=Path, help="the large model, in place of a tiled one")
    add("--large-size", type=float, default=250, metavar="MB")
    add("--scale-sizes", type=float, nargs=2, default=[100, 1000], metavar="MB")
    add("--pack-sizes", type=float, nargs=2, default=[25, 250], metavar="MB")
    add("--sections", default=",".join(SECTIONS), help="default: %(default)s")
    add("--threads", type=int, default=2)
    add("--rounds", type=int, default=5, help="how often each job runs")
    add("--patience", type=float, default=12, metavar="SECONDS", help="no job is repeated past this total")
    add("--scratch", type=Path, default=ROOT / "target/benchmark", help="for tiled models and results")
    add("--peers", type=Path, help="the peers' virtual environment; default: one in the scratch folder")
    add("--no-peers", action="store_true")
    add("--keep", action="store_true", help="keep the last results of the sections that do not run now")
    add("--write", type=Path, metavar="PAGE", help="put the figures into this page, and a chart beside it")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections.split(",")) - set(SECTIONS):
        parser.error(f"unknown sections: {', '.join(sorted(unknown))}")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    given = [arguments.rulevm, arguments.earlier, arguments.floor, arguments.ids, arguments.large, arguments.corpus]
    given += [arguments.wheel, arguments.page]
    for path in [*given, *arguments.models, *arguments.trades, *(arguments.clash_models or []), arguments.write]:
        if path and not path.exists():
            parser.error(f"{path} does not exist")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    scratch: Path = arguments.scratch
    scratch.mkdir(parents=True, exist_ok=True)
    bench = Bench(
        rulevm=arguments.rulevm,
        earlier=arguments.earlier,
        wheel=arguments.wheel,
        page=arguments.page,
        floor=arguments.floor,
        python=None if arguments.no_peers else peers.install(arguments.peers or scratch / "peers"),
        ids=arguments.ids,
        corpus=arguments.corpus,
        models=arguments.models,
        large=arguments.large or models.tiled(arguments.models[-1], arguments.large_size, scratch),
        scale_sizes=arguments.scale_sizes,
        pack_sizes=arguments.pack_sizes,
        clash_models=arguments.clash_models or arguments.models,
        trades=arguments.trades,
        site_elements=arguments.site_elements,
        threads=arguments.threads,
        scratch=scratch,
        stopwatch=Stopwatch(arguments.rounds, arguments.patience, scratch),
    )
    saved = scratch / "results.json"
    results = figures.load(saved) if arguments.keep and saved.exists() else {}
    is_complete = True
    for name in arguments.sections.split(","):
        print(f"measuring {name}", file=sys.stderr)
        try:
            results[name] = SECTIONS[name](bench)
        except JobFailed as failure:
            print(failure, file=sys.stderr)
            results[name] = figures.Result(name.capitalize(), ["**Not measured: a job failed.**"])
            is_complete = False
        figures.save(results, saved)

    ordered = [results[name] for name in SECTIONS if name in results]
    text = figures.markdown(ordered, bench.setting())
    print(text, "### Targets", figures.targets(ordered), sep="\n\n")
    if arguments.write:
        figures.write_page(arguments.write, text, [bar for result in ordered for bar in result.bars])
    return 0 if is_complete and all(target.is_met for result in ordered for target in result.targets) else 1


if __name__ == "__main__":
    sys.exit(main())
