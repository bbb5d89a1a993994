"""Annotated corpora, and the word lists of corpus tools."""

import re
from collections.abc import Iterator

from ....base.errors import InputError
from ..common.layout import Layout
from ..common.options import Options
from ..common.report import Question, Report
from ..layouts.columns import profile
from ..layouts.long import one_each
from ..rows.streams import Text
from ..rows.table import Row, Table, table_of_rows
from .entry import Content, Format, column_of, listing, spectrum

_FIELDS = ["ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC"]
_CONLLU = (
    r"(#.*\n|\n)*+(0\.\d+\t.*\n)*+1(-\d+)?(\t[^\t\n]+){2}\t[^\d\t\n][^\t\n]*(\t[^\t\n]+){2}"
    r"\t(\d+|_)\t[^\d\t\n][^\t\n]*(\t[^\t\n]+){2}(\n|\Z)"
)
_REQUEST = re.compile(
    r'(?P<client>\S+) \S+ (?P<user>\S+) \[(?P<day>\d\d/\w+/\d{4}):[^]]+\] "(?P<method>[^ "]*) ?'
    r'(?P<path>[^ "]*).*?" (?P<status>\d{3}) \S+(?: "(?P<referrer>.*?)" "(?P<agent>.*?)")?'
)


def _conllu(text: Text, options: Options, report: Report) -> Table:
    # In a long file, the second document may begin beyond the head.
    several = text.head.count("# newdoc") > text.complete
    report.notes.append("Counted the words as written, without multiword ranges and empty nodes.")
    layout = Layout("tokens", (1,), (len(_FIELDS),) if several else (), (), exact=True)
    return table_of_rows([*_FIELDS, "newdoc", "sentence"], _words(text), layout)


def _words(text: Text) -> Iterator[Row]:
    document = sentence = 0
    for number, line in text.lines():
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
    return listing("f", "type")(table, options, report)


def _access_log(text: Text, options: Options, report: Report) -> Table:
    def requests() -> Iterator[Row]:
        for number, line in text.lines():
            if not (request := _REQUEST.match(line)):
                raise InputError(f"Line {number} is not a request, as the lines of this log are.")
            yield number, list(request.groups(""))

    layout = Layout("tokens", samples=(), counts=(), exact=True)
    table = table_of_rows(list(_REQUEST.groupindex), requests(), layout)
    if not (options.items or options.column):
        fields = [c for c in profile(table) if not c.is_empty]
        choices = one_each([c for c in fields if c.name not in ("day", "method", "status")])
        raise Question(
            f"This is a log of requests, with the fields {', '.join(c.name for c in fields)}.",
            dict(sorted(choices.items(), key=lambda choice: " path " not in choice[0])),
        )
    return table


FORMATS = (
    Format("CoNLL-U", _conllu, ("tokens",), start=_CONLLU),
    Format("zipfR", spectrum("m", "Vm"), ("spectrum",), header="m Vm"),
    Format("zipfR", _type_frequencies, ("counts",), header="k f"),
    Format(
        "AntConc", listing("Freq", "Type POS Headword"), ("counts",), header="Freq Range NormFreq"
    ),
    Format("web server log", _access_log, ("tokens",), start=_REQUEST.pattern),
)
