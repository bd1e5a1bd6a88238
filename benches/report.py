"""Results as Markdown tables."""

import re
from collections.abc import Iterable
from pathlib import Path

import stripe_model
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


def ratio_cells(row: Ratio) -> list[str]:
    times = [f"{figure(row.ours)} s", row.other, f"{figure(row.theirs)} s"]
    return [row.case, *times, f"**{figure(row.value, 2)}**"]


def limit_cells(row: Limit) -> list[str]:
    return [row.case, f"{figure(row.value)} {row.unit}"]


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
    """Those that have rows, by the name of their markers in the page."""
    groups = list(kept.values())
    contents = {
        "peers": (
            "Case|certify:|Peer|Peer's time:|Ratio:",
            [ratio_cells(row) for group in groups for row in group.peers],
        ),
        "yardsticks": (
            "Case|certify:|Yardstick|Its time:|Ratio:",
            [ratio_cells(row) for group in groups for row in group.yardsticks],
        ),
        "costs": (
            "Matrix|prove:|Its memory:|verify:|Its memory:|Proof:",
            [cost_cells(row) for group in groups for row in group.costs],
        ),
        "limits": (
            "Figure|Measured",
            [limit_cells(row) for group in groups for row in group.limits],
        ),
        "setting": (
            "Setting|Value",
            [setting_cells(heading, kept) for heading in groups[0].setting],
        ),
    }
    return {name: table(head, rows) for name, (head, rows) in contents.items() if rows}


def model_tables(stripes: Results) -> dict[str, str]:
    """Those of the page on large matrices."""
    core, rounds = stripes.rates["core"], stripes.rates["rounds"]
    height = stripe_model.balanced_height(core)
    return {
        "counts": table(
            "Case|Computed:|Measured:",
            (
                [row.case, figure(row.computed), figure(row.measured)]
                for row in stripes.counts
            ),
        ),
        "rates": f"One core does {figure(core / 1e9)}·10^9 multiply-adds a second in"
        f" stripes, and the rounds take {figure(rounds * 1e9, 2)} ns for each entry. On"
        f" the machine assumed below, traffic then outlasts arithmetic past n/{figure(1.5 * height, 2)}"
        f" nodes, and with a folder in stripes of under {figure(height, 2)} rows.",
        "model": table(
            "n:|Nodes:|Memory a node:|Eliminating:|Efficiency:|Traffic a node:"
            "|With a folder: eliminating:|Traffic a node:|Disk:|Rounds:",
            stripe_model.rows(core, rounds),
        ),
    }


def verdict(value: float, bound: float | None, at_least: bool = False) -> str:
    if bound is None:
        return ""
    met = value >= bound if at_least else value <= bound
    return f"{'≥' if at_least else '≤'} {bound:g}{'' if met else ', MISSED'}"


def targets(kept: dict[str, Results]) -> str:
    """Each figure beside its target. That is for developers, so the page leaves it out."""
    rows = []
    for group in kept.values():
        for row in group.peers + group.yardsticks:
            bounds = [verdict(row.value, bound) for bound in (row.target, row.aim)]
            rows.append([f"{row.case}, over {row.other}", figure(row.value), *bounds])
        for limit in group.limits:
            bound = verdict(limit.value, limit.target, limit.at_least)
            rows.append([*limit_cells(limit), bound, ""])
    return table("Figure|Measured:|Target|Aim", rows)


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
