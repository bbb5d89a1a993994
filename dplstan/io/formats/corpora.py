"""Annotated corpora, and the word lists of corpus tools."""

import re
from collections.abc import Iterator

from ..common import AmbiguousInputError, InputError, Options, Report, flags
from ..guessing.layouts.columns import profile, titles
from ..guessing.layouts.counts import one_each
from ..rows import Row, Table, Text, table_of_rows
from .entry import Content, Format, histogram, listing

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
    report.note("Counted the words as written, without multiword ranges and empty nodes.")
    table = table_of_rows([*_FIELDS, "newdoc", "sentence"], _words(text))
    return table.laid_out("tokens", (1,), (len(_FIELDS),) if several else (), (), exact=True)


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
    fits = set(table.keys) <= {"", "k", "f", "type"}
    return listing("zipfR", "f", "type").read(table, options, report) if fits else None


def _access_log(text: Text, options: Options, report: Report) -> Table:
    def requests() -> Iterator[Row]:
        for number, line in text.lines():
            if not (request := _REQUEST.match(line)):
                raise InputError(f"Line {number} is not a request, as the lines of this log are.")
            yield number, list(request.groups(""))

    table = table_of_rows(list(_REQUEST.groupindex), requests())
    if not (options.items or options.column):
        fields = [c for c in profile(table) if not c.is_empty]
        choices = one_each([c for c in fields if c.name not in ("day", "method", "status")])
        doubt = f"This is a log of requests, with the fields {', '.join(titles(fields))}."
        by_path = flags(items="path", counts="none")
        path_first = sorted(choices.items(), key=lambda x: x[0] != by_path)
        raise AmbiguousInputError(doubt, dict(path_first))
    return table.laid_out("tokens", samples=(), counts=(), exact=True)


FORMATS = (
    Format("CoNLL-U", _conllu, ("tokens",), start=_CONLLU),
    histogram("zipfR", "m", "Vm"),
    Format("zipfR", _type_frequencies, ("counts",), header="k f"),
    listing("AntConc", "Freq", "Type POS Headword", "Range NormFreq"),
    Format("web server log", _access_log, ("tokens",), start=_REQUEST.pattern),
)
