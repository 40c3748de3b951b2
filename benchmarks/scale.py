"""Whether memory and the time for a record stay flat as the input grows tenfold."""

from collections.abc import Iterator
from pathlib import Path

from benchmarks import workload
from benchmarks.measure import SVOD, Cost, Result, measure

_MOST_MB = 300
_MOST_SLOWER = 1.3


def grow(folder: Path, count: int) -> Iterator[Result]:
    """Run each command at a tenth of `count` records, and at `count`."""
    tenth = count // 10
    small, large = dict(_costs(folder, tenth)), dict(_costs(folder, count))
    for name, cost in large.items():
        few, many = small[name].wall / tenth * 1e6, cost.wall / count * 1e6
        yield Result(
            f"`svod {name}` at {tenth:,} and {count:,} records",
            f"{small[name].peak_mb:.0f} and {cost.peak_mb:.0f} MB; "
            f"{few:.0f} and {many:.0f} µs a record, {many / few:.2f}×",
            f"under {_MOST_MB} MB, within {_MOST_SLOWER}×",
            cost.peak_mb < _MOST_MB and many / few <= _MOST_SLOWER,
        )


def _costs(folder: Path, count: int) -> Iterator[tuple[str, Cost]]:
    path = workload.records_file(folder, count)
    yield "check", measure(SVOD, "check", path, "--format", "jsonl", statuses=(1,))
    with workload.sqlite(folder) as database:
        workload.add_library(database)
        yield "import", measure(SVOD, "import", path, "--institution", "lib", database=database)
        yield "export", measure(SVOD, "export", "--to", "iso2709", database=database)
    with workload.zebra(folder, count) as server, workload.sqlite(folder) as database:
        workload.add_library(database, "z3950", server.z3950_url)
        yield "harvest", measure(SVOD, "harvest", database=database)
