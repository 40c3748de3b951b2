"""The matcher's precision and recall on invented, model-labelled pairs: `python -m benchmarks.matcher`.

In `pairs/*.txt` a line that starts with `@` is a record. Each line after it is another record, labelled
`=` if it stands for the same original and `!` if it does not, and gives only the fields in which it differs:

    @ copy 200 $aОчерки уезда | 210 $aМосква$d1901
    = plan 210 $aМ.$d1901
    ! copy 210 - | ^100 e20121902

A `plan` is a candidate. A `copy` embeds the fields in 455, save those marked `^`, which are its own. `-` drops
a field, and 100 gives positions 8-16. The two records come from different sources unless `here` follows the kind.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from quality.marc.record import SUBFIELD_MARK, RecordView
from quality.originals.grouping import group_originals
from quality.originals.original import Original, describe
from quality.originals.statement import read_statement

TUNING = Path(__file__).parent / "pairs" / "tuning.txt"
HELD_OUT = TUNING.with_name("held-out.txt")
_COPY_IMPRINT = "$eЭнск$gОбластная библиотека$h2015"


class Pair(NamedTuple):
    """Two originals, whether they are one, and the line that says so."""

    one: Original
    other: Original
    same: bool
    line: str


class Figures(NamedTuple):
    """How the matcher did on some pairs."""

    pairs: int
    same: int
    merged_wrongly: list[str]
    missed: list[str]

    @property
    def precision(self) -> float:
        found = self.same - len(self.missed)
        return found / (found + len(self.merged_wrongly))

    @property
    def recall(self) -> float:
        return 1 - len(self.missed) / self.same


def read_pairs(path: Path) -> Iterator[Pair]:
    """The pairs in one file."""
    base: dict[str, str] = {}
    for number, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1):
        if not line or line.startswith("#"):
            continue
        label, kind, rest = line.split(" ", 2)
        fields = dict(field.split(" ", 1) for field in rest.removeprefix("here ").split(" | "))
        if label == "@":
            base, first = fields, _original(kind, fields, source=1)
        else:
            other = _original(kind, base | fields, source=1 if rest.startswith("here ") else 2)
            yield Pair(first, other, label == "=", f"{path.name}:{number}: {line}")


def measure(*paths: Path) -> Figures:
    """Put each pair through the keys, the comparison and the grouping, as the register does."""
    pairs = (pair for path in paths for pair in read_pairs(path))
    judged = [(pair, bool(group_originals({1: pair.one, 2: pair.other}))) for pair in pairs]
    return Figures(
        pairs=len(judged),
        same=sum(pair.same for pair, _ in judged),
        merged_wrongly=[pair.line for pair, merged in judged if merged and not pair.same],
        missed=[pair.line for pair, merged in judged if pair.same and not merged],
    )


def _original(kind: str, fields: dict[str, str], source: int) -> Original:
    given = {tag: value for tag, value in fields.items() if value != "-"}
    linked = {tag: value for tag, value in given.items() if not tag.startswith("^")}
    own = {tag[1:]: value for tag, value in given.items() if tag.startswith("^")}
    if kind == "plan":
        own = linked | own
    else:
        embedded = "".join(f"$1{_field(tag, value, tag)}" for tag, value in linked.items())
        own = {"200": linked.get("200", ""), "210": _COPY_IMPRINT, "100": "e2015", "455": embedded} | own
    leader = f"00000n{own.pop('LDR', 'am0')} 2200000 i 450 "
    record = RecordView(
        leader, [(tag[:3], _field(tag, value).replace("$", SUBFIELD_MARK)) for tag, value in own.items()]
    )
    return describe(read_statement(record, planned=kind == "plan"), source)


def _field(tag: str, value: str, prefix: str = "") -> str:
    if tag == "100":
        value = f"$a20150101{value:<28}"
    return prefix[:3] + ("" if tag == "001" else "  ") + value


def main() -> None:
    """Print the figures for each file and for both, and the pairs that the matcher got wrong."""
    for name, paths in {"tuning": [TUNING], "held out": [HELD_OUT], "all": [TUNING, HELD_OUT]}.items():
        figures = measure(*paths)
        print(
            f"{name}: {figures.pairs} pairs, {figures.same} of one original; "
            f"precision {figures.precision:.3f}, recall {figures.recall:.3f}"
        )
    for line in figures.merged_wrongly + figures.missed:
        print("wrong:", line)


if __name__ == "__main__":
    main()
