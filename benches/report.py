"""Results as Markdown tables."""

import re
from collections.abc import Iterable
from pathlib import Path

from results import Cost, Limit, Ratio, Results
from tools import BenchmarkError


def figure(value: float, digits: int = 3) -> str:
    """With that many significant digits, and no exponent."""
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2])
    return f"{value:.{max(0, digits - 1 - exponent)}f}"


def table(headings: str, rows: Iterable[list[str]]) -> str:
    """A heading that ends in a colon has its column aligned to the right."""
    names = headings.split("|")
    rule = ["---:" if name.endswith(":") else "---" for name in names]
    lines = [[name.rstrip(":") for name in names], rule, *rows]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def verdict(target: str, met: bool) -> str:
    return target if met else f"{target}, **missed**"


def ratio_cells(row: Ratio) -> list[str]:
    times = [f"{figure(row.ours)} s", row.other, f"{figure(row.theirs)} s"]
    target = verdict(f"{row.target:g}", row.value <= row.target)
    return [row.case, *times, f"**{figure(row.value, 2)}**", target]


def aim_cell(row: Ratio) -> str:
    return verdict(f"{row.aim:g}", row.value <= row.aim) if row.aim else ""


def limit_cells(row: Limit) -> list[str]:
    met = row.value >= row.target if row.at_least else row.value <= row.target
    target = f"at {'least' if row.at_least else 'most'} {row.target:g}"
    return [row.case, f"{figure(row.value)} {row.unit}", verdict(target, met)]


def cost_cells(row: Cost) -> list[str]:
    return [
        row.case,
        f"{figure(row.prove_seconds)} s",
        f"{row.prove_megabytes:.0f} MB",
        f"{figure(row.verify_seconds)} s",
        f"{row.verify_megabytes:.0f} MB",
        f"{figure(row.proof_bytes / 1000)} kB",
    ]


def setting_cells(heading: str, kept: dict[str, Results]) -> list[str]:
    """Names the groups where they ran with different settings."""
    groups: dict[str, list[str]] = {}
    for name, results in kept.items():
        groups.setdefault(results.setting[heading], []).append(name)
    named = [f"{value} ({', '.join(names)})" for value, names in groups.items()]
    return [heading, "; ".join(named if len(groups) > 1 else groups)]


def tables(kept: dict[str, Results]) -> dict[str, str]:
    """By the name of their markers in the page."""
    groups = list(kept.values())
    return {
        "peers": table(
            "Case|certify:|Peer|Peer's time:|Ratio:|Target:|Aim:",
            ([*ratio_cells(row), aim_cell(row)] for g in groups for row in g.peers),
        ),
        "yardsticks": table(
            "Case|certify:|Yardstick|Its time:|Ratio:|Target:",
            (ratio_cells(row) for group in groups for row in group.yardsticks),
        ),
        "costs": table(
            "Matrix|prove:|Its memory:|verify:|Its memory:|Proof:",
            (cost_cells(row) for group in groups for row in group.costs),
        ),
        "limits": table(
            "Figure|Measured|Target",
            (limit_cells(row) for group in groups for row in group.limits),
        ),
        "setting": table(
            "Setting|Value",
            (setting_cells(heading, kept) for heading in groups[0].setting),
        ),
    }


def rewrite(page: Path, contents: dict[str, str]) -> None:
    """Replaces what stands between `<!-- begin NAME -->` and `<!-- end NAME -->`."""
    text = page.read_text(encoding="utf-8")
    for name, content in contents.items():
        found = re.search(
            f"<!-- begin {name} -->(.*)<!-- end {name} -->", text, re.DOTALL
        )
        if not found:
            raise BenchmarkError(f"{page} has no markers for {name}")
        text = f"{text[: found.start(1)]}\n\n{content}\n\n{text[found.end(1) :]}"
    page.write_text(text, encoding="utf-8")
