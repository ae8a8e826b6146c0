"""The results as data, and as Markdown tables and an SVG chart."""

import json
import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from html import escape
from pathlib import Path

START, END = "<!-- figures -->", "<!-- end of figures -->"
CHART = "performance.svg"


@dataclass
class Target:
    measure: str
    ratio: float
    bound: float
    is_ceiling: bool

    @property
    def is_met(self) -> bool:
        return self.ratio <= self.bound if self.is_ceiling else self.ratio >= self.bound


@dataclass
class Bar:
    group: str
    label: str
    seconds: float


@dataclass
class Result:
    title: str
    blocks: list[str] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)
    bars: list[Bar] = field(default_factory=list)

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        self.blocks.append(table(headings, rows))

    def at_most(self, bound: float, measure: str, ratio: float) -> None:
        self.targets.append(Target(measure, ratio, bound, is_ceiling=True))

    def at_least(self, bound: float, measure: str, ratio: float) -> None:
        self.targets.append(Target(measure, ratio, bound, is_ceiling=False))


def save(results: dict[str, Result], path: Path) -> None:
    path.write_text(json.dumps({name: asdict(result) for name, result in results.items()}, indent=1))


def load(path: Path) -> dict[str, Result]:
    return {
        name: Result(r["title"], r["blocks"], [Target(**t) for t in r["targets"]], [Bar(**b) for b in r["bars"]])
        for name, r in json.loads(path.read_text()).items()
    }


def duration(seconds: float) -> str:
    if seconds >= 1:
        return f"{seconds:.2f} s"
    return f"{seconds * 1e3:.{1 if seconds < 0.1 else 0}f} ms"


def size(count: float) -> str:
    if count < 1e6:
        return f"{count / 1e3:.0f} kB"
    return f"{count / 1e6:,.{1 if count < 1e7 else 0}f} MB"


def table(headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def targets(results: Sequence[Result]) -> str:
    rows = [
        [
            target.measure,
            f"{target.ratio:.2f}",
            f"{'at most' if target.is_ceiling else 'at least'} {target.bound:g}",
            "yes" if target.is_met else "**no**",
        ]
        for result in results
        for target in result.targets
    ]
    return table(["Measure", "Ratio", "Target", "Met"], rows)


def markdown(results: Sequence[Result], setting: str) -> str:
    blocks = [setting]
    for result in results:
        blocks += [f"### {result.title}", *result.blocks]
    return "\n\n".join(blocks)


def write_page(page: Path, text: str, bars: Sequence[Bar]) -> None:
    if bars:
        page.with_name(CHART).write_text(chart(bars), encoding="utf-8")
        text = f"![The time of rulevm and of other tools on each model]({CHART})\n\n{text}"
    old = page.read_text(encoding="utf-8")
    new, count = re.subn(f"{START}.*{END}", lambda _: f"{START}\n{text}\n{END}", old, flags=re.DOTALL)
    if count == 0:
        raise SystemExit(f"{page} has no lines {START} and {END} to put the figures between")
    page.write_text(new, encoding="utf-8")


def chart(bars: Sequence[Bar]) -> str:
    """A panel for each model, with its own linear scale."""
    label_width, bar_width, row_height = 230, 440, 22
    shapes, y = [], 8
    for group in dict.fromkeys(bar.group for bar in bars):
        members = sorted((bar for bar in bars if bar.group == group), key=lambda bar: bar.seconds)
        y += row_height
        shapes.append(f'<text x="12" y="{y}" font-weight="bold">{escape(group)}</text>')
        for bar in members:
            y += row_height
            width = max(1.0, bar_width * bar.seconds / members[-1].seconds)
            colour = "#1f6feb" if bar.label.startswith("rulevm") else "#a8b1bd"
            shapes += [
                f'<text x="{label_width - 8}" y="{y}" text-anchor="end">{escape(bar.label)}</text>',
                f'<rect x="{label_width}" y="{y - 12}" width="{width:.1f}" height="15" fill="{colour}"/>',
                f'<text x="{label_width + width + 6:.1f}" y="{y}">{duration(bar.seconds)}</text>',
            ]
        y += row_height // 2
    frame = f'viewBox="0 0 {label_width + bar_width + 80} {y + 8}" font-family="sans-serif" font-size="13"'
    opening = f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>'
    return "\n".join([opening, '<rect width="100%" height="100%" fill="#fff"/>', *shapes, "</svg>\n"])
