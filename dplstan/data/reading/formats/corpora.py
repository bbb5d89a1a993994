"""Annotated corpora, and the word lists of corpus tools."""

from collections.abc import Iterator
from dataclasses import replace

from ....base.errors import InputError
from ..columns import find_column
from ..options import Options, Report
from ..plan import Plan
from ..streams import Text
from ..table import Table
from .entry import Content, Format, Row, column_of, lines_of, listing, spectrum, table_of

_FIELDS = ["ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC"]


def _conllu(text: Text, options: Options, report: Report) -> Table:
    replace(options, column=None, unit_column=None).refuse_columns("a CoNLL-U corpus")
    table = table_of([*_FIELDS, "newdoc", "sentence"], _words(text))
    # In a long file, the second document may begin beyond the head.
    several = text.head.count("# newdoc") > text.complete
    unit = options.unit_column or "newdoc" * several
    report.notes.append("Counted the words as written, without multiword ranges and empty nodes.")
    plan = Plan(
        "tokens",
        labels=[find_column(table, options.column or "FORM")],
        unit=find_column(table, unit, "--unit-column") if unit else None,
    )
    return replace(table, plan=plan)


def _words(text: Text) -> Iterator[Row]:
    document = sentence = 0
    for number, line in lines_of(text):
        if line.startswith("#"):
            document += line.startswith("# newdoc")
            continue
        cells = line.split("\t")
        if len(cells) != len(_FIELDS):
            raise InputError(f"Line {number} has {len(cells)} fields, but CoNLL-U has ten.")
        if cells[0].isdecimal():
            sentence += cells[0] == "1"
            yield number, [*cells, str(document), str(sentence)]


def _type_frequencies(table: Table, options: Options, report: Report) -> Content | None:
    names = set(table.keys) - {""}
    if not names <= {"k", "f", "type"} or column_of(table, "f") is None:
        return None
    return listing("f")(table, options, report)


FORMATS = (
    Format(
        "CoNLL-U",
        "lines of ten fields, numbered from 1",
        "tokens of each `FORM`, or of `--column LEMMA`; documents marked `# newdoc` are units",
        _conllu,
        ("tokens",),
        start=r"(#.*\n|\n)*+1(-\d+)?(\t[^\t\n]+){2}\t[^\d\t\n][^\t\n]*(\t[^\t\n]+){2}\t(\d+|_)"
        r"\t[^\d\t\n][^\t\n]*(\t[^\t\n]+){2}(\n|\Z)",
    ),
    Format(
        "zipfR",
        "`.spc`: `m` and `Vm`",
        "`Vm` types occur `m` times each",
        spectrum("m", "Vm"),
        ("spectrum",),
        header="m Vm",
    ),
    Format(
        "zipfR",
        "`.tfl`: `k`, `f` and `type`",
        "`f` of each type",
        _type_frequencies,
        ("counts",),
        header="k f",
    ),
    Format(
        "AntConc",
        "`Freq`, `Range` and `NormFreq`",
        "`Freq` of each type",
        listing("Freq"),
        ("counts",),
        header="Freq Range NormFreq",
    ),
)
