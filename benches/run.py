#!/usr/bin/env python3
"""Time certify beside its peers, and rewrite the figures in docs/.

Results are kept under target/benchmark, so groups that are run separately merge.
A page is rewritten once each of its default groups has a result.
"""

import argparse
import sys
from collections.abc import Callable
from pathlib import Path

import finite_fields
import groups
import polynomials
import profiles
import python_package
import report
import serial_share
import stripes
import tools
from measure import Bench
from results import Results
from tools import BenchmarkError

GROUPS: dict[str, Callable[[Bench, Results], None]] = {
    group.__name__: group
    for group in (
        groups.dense,
        finite_fields.small,
        finite_fields.fields,
        groups.large,
        groups.huge,
        serial_share.serial_share,
        stripes.stripes,
        groups.claims,
        groups.integers,
        groups.sparse,
        profiles.profiles,
        polynomials.polynomials,
        groups.text,
        python_package.python,
    )
}
ON_REQUEST = {"huge"}
DEFAULT = [name for name in GROUPS if name not in ON_REQUEST]

MAIN_PAGE = "performance.md"
OWN_PAGES = {"stripes": "large.md", "polynomials": "polynomials.md"}


def arguments() -> argparse.Namespace:
    listing = "\n".join(
        f"  {name:12} {group.__doc__}" for name, group in GROUPS.items()
    )
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"groups:\n{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("groups", nargs="*", metavar="GROUP", help=f"default: {' '.join(DEFAULT)}")
    add("--runs", type=int, default=5, help="runs of each case (default: 5)")
    add("--small", action="store_true", help="try the script on small matrices")
    add("--report", action="store_true", help="only report the results that are kept")
    options = parser.parse_args()
    if unknown := set(options.groups) - set(GROUPS):
        parser.error(f"no group is called {min(unknown)}; --help lists them")
    if options.runs < 1:
        parser.error("--runs must be at least 1")
    return options


def publish(page: str, folder: Path, is_trial: bool) -> bool:
    """Prints the page's tables and rewrites them. Returns whether any are kept."""
    names = [name for name in GROUPS if OWN_PAGES.get(name, MAIN_PAGE) == page]
    paths = {name: folder / f"{name}.json" for name in names}
    kept = {name: Results.load(path) for name, path in paths.items() if path.exists()}
    if not kept:
        return False
    tables = report.tables(kept)
    if "stripes" in kept:
        tables |= report.model_tables(kept["stripes"])
    print(*tables.values(), report.targets(kept), sep="\n\n", end="\n\n")
    missing = [name for name in names if name in DEFAULT and name not in kept]
    if is_trial or missing:
        reason = "the matrices are small" if is_trial else f"{missing} have not run"
        print(f"{page} is left as it is: {reason}.", file=sys.stderr)
    else:
        folder = tools.ROOT / "docs"
        report.rewrite(folder / page, tables)
    if page == MAIN_PAGE and "peers" in tables:
        plot, script = folder / "performance.svg", tools.ROOT / "benches/plot.py"
        tools.run(tools.PYTHON, script, plot, *(paths[name] for name in kept))
        print(f"The plot is {plot}.", file=sys.stderr)
    return True


def main() -> None:
    options = arguments()
    folder = tools.WORK / ("small" if options.small else "full")
    folder.mkdir(parents=True, exist_ok=True)
    tools.install()
    if not options.report:
        tools.build()
        bench = Bench(folder, options.runs, options.small)
        for name in options.groups or DEFAULT:
            results = Results(bench.setting())
            GROUPS[name](bench, results)
            results.save(folder / f"{name}.json")

    pages = [MAIN_PAGE, *OWN_PAGES.values()]
    published = [publish(page, folder, options.small) for page in pages]
    if not any(published):
        raise BenchmarkError("no results are kept yet: run without --report")


if __name__ == "__main__":
    try:
        main()
    except BenchmarkError as error:
        sys.exit(f"error: {error}")
