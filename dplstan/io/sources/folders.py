"""Several files as one input, with a sample in each: texts, or tables of counts."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import combinations, repeat
from pathlib import Path

import numpy as np

from ...base.display import count
from ...base.messages import Diagnostic, Option
from .. import formats
from ..common import AmbiguousInputError, InputError, Layout, Options, Report, cite, flags, words
from ..counting.labels import Codes, Numbering, told_apart
from ..counting.matrix import CountMatrix, MatrixBuilder
from ..counting.plain import count_texts
from ..guessing.margins.trimming import Margins
from ..guessing.text.separators import find_dialect, numeric_columns, sample_of
from ..rows import Text
from ..rows.foreign import refuse_text
from ..rows.stores import is_json
from ..rows.streams import HEAD
from .archives import Binary, unwrapped
from .files import count_file

_ENDING = re.compile(r"(?i)(\.[a-z]\w{0,7})?(\.(gz|bz2|xz))?$")
_BESIDE_DATA = re.compile(
    r"(?i)(readme|licen[cs]e|md5s?|manifest|design|mapping|(.*[-_. ])?(meta_?data|samplesheet))\b"
)
_ROW_NUMBER = re.compile(r"(?i)(clonotype|clone|cluster|row|seq|uniq)?[ _-]?(\d{1,9})")


def count_folder(folder: Path, skip: list[Path], options: Options, report: Report) -> CountMatrix:
    """The files of a folder and its subfolders, in natural order."""
    paths = _files_in(folder, skip)
    data = [path for path in paths if not _BESIDE_DATA.match(path.name)] or paths
    endings = Counter(map(_ending, data))
    usual = max(endings, key=lambda ending: (endings[ending], ending == ".txt"))
    files = [path for path in data if _ending(path) == usual]
    votes = [options.format != "text" and _is_table(path, options) for path in files[:5]]
    are_tables = 2 * sum(votes) > len(votes) or options.format not in (None, "text")
    if are_tables := are_tables or options.named is not None:
        if others := cite([path.name for path in data if path not in files]):
            text = "Skipped what is not named {ending}: {files}."
            report.warn("skipped_files", text, ending=usual, files=others)
    else:  # beside .txt files, the others are a README or a table of titles
        files = data = [path for path in paths if _ending(path) == ".txt"] or paths
    if skipped := sorted(set(paths).difference(data)):
        names = [str(path.relative_to(folder)) for path in skipped]
        report.note(f"Skipped {cite(names)}, which hold no sample.")
    return (count_files if are_tables else _count_texts)(files, options, report)


def _files_in(folder: Path, skip: list[Path]) -> list[Path]:
    paths = [
        path
        for path in folder.rglob("*")
        if path.is_file() and not any(part[0] == "." for part in path.relative_to(folder).parts)
        if not any(path.samefile(other) for other in skip if other.exists())
    ]
    if not paths:
        raise InputError("The folder has no files.")
    if matrix := next((path for path in paths if path.name.startswith("matrix.mtx")), None):
        raise InputError(f"This folder holds one matrix, not a file per sample: give {matrix}.")
    return sorted(paths, key=lambda path: (list(map(_natural, path.parts)), path))


def count_files(paths: list[Path], options: Options, report: Report) -> CountMatrix:
    """Read each file as it would be read alone, and match their items by name."""
    files, dropped = dict(zip(_sample_names(paths), paths, strict=True)), options.drop
    report.dropped.update(name.casefold() for name in dropped if name in files)
    only = options.column if options.column in files else None
    each = replace(options, column=None if only else options.column, split=False, ordered=False)
    builder, samples = MatrixBuilder(ordered=False), list[str]()
    reports, layouts, open_ended = list[Report](), set[str | None](), False
    keys, diagnostics = _ItemKeys(), list[Diagnostic]()
    for name, path in files.items():
        if name in dropped or only not in (None, name):
            continue
        if path.is_file() and not path.stat().st_size:
            samples.append(name)
            continue
        counted = _read(name, path, each, own := Report())
        reports.append(own)
        diagnostics += [found.about(path.name) for found in own.diagnostics]
        layouts.add(counted.layout.format)
        open_ended |= counted.open_ended
        if counted.matrix is None:
            items = np.flatnonzero(counted.totals)
            rows, counts = np.zeros_like(items), counted.totals[items]
        else:
            rows, items, counts = (cells := counted.matrix.tocoo()).row, cells.col, cells.data
        builder.add(keys.add(counted, own, name)[items], counts, rows + len(samples))
        samples += [f"{name}: {x}" for x in counted.samples] if len(counted.samples) > 1 else [name]
    if not reports:
        raise InputError("There are no data.")
    if "spectrum" in layouts and len(layouts) > 1:
        remedy = f"Say what they are with {Option('format')}."
        raise InputError(f"Some of the files were read as spectra, and some not. {remedy}")
    if not options.labels and (labels := keys.common_labels()):
        with suppress(InputError):  # some file lacks one of these columns
            return count_files(paths, replace(options, labels=labels), report)
    report.diagnostics += diagnostics
    shared = keys.are_shared(report, is_stated=bool(options.items))
    _sum_up(reports, report, shared)
    layout = Layout("spectrum" if "spectrum" in layouts else "counts", only=only, exact=True)
    counted = builder.finish(layout, keys.numbering.names, samples)
    return replace(counted, shared=shared, open_ended=open_ended)


def _read(name: str, path: Path, options: Options, report: Report) -> CountMatrix:
    try:
        with path.open("rb") as file:
            counted = count_file(file, options, report)
        counted.refuse_faults()
        return counted
    except OSError as error:
        raise InputError(f"{path}: Cannot be read: {error.strerror}.") from None
    except AmbiguousInputError as question:
        choices = question.choices | {flags(drop=name): "this file is no sample"}
        raise AmbiguousInputError(f"{cite(path.name)}: {question.doubt}", choices) from None
    except InputError as error:
        raise InputError(f"{cite(path.name)}: {error} {flags(drop=name)} leaves it out.") from None


def _sum_up(reports: list[Report], report: Report, shared: bool) -> None:
    first, report.took_sheet = reports[0], any(own.took_sheet for own in reports)
    report.dropped.update(*(own.dropped for own in reports))
    report.format, report.tool, report.column = first.format, first.tool, first.column
    report.layout = first.layout if len({own.layout for own in reports}) == 1 else None
    notes = Counter(note for own in reports for note in dict.fromkeys(own.notes))
    for note, files in notes.most_common(8):
        report.note(note if files == len(reports) else f"In {files:,} of the files: {note}")
    labels = first.labels if shared else []
    by = "the sequences of their chains" if first.true_names else cite(labels)
    matched = f", and matched their items by {by}" if labels else ""
    report.note(f"Read {count(len(reports), 'file')}{matched}.")
    ways = {f"{own.format} {own.column}".strip() for own in reports}
    # The column of counts may be named after its sample.
    if len({own.format for own in reports}) > 1 or 1 < len(ways) < len(reports):
        text = "The files were not all read alike: {ways}."
        report.warn("files_read_differently", text, ways=cite(sorted(ways)))


def _count_texts(paths: list[Path], options: Options, report: Report) -> CountMatrix:
    options.updated(column="none").refuse_columns("a folder of texts")

    def texts() -> Iterator[Text]:
        for index, path in enumerate(paths):
            is_table = options.format is None and index < 20 and _is_table(path, options)
            with _opened(path, options, report) as text:
                if is_table or isinstance(text, Binary):
                    doubt = "This is a table, but the others are running text."
                    way = f", or use {flags(format='text')}" if isinstance(text, Text) else ""
                    raise InputError(f"{doubt} Move it{way}.")
                if options.format is None:
                    refuse_text(text.head)
                yield text

    several = len(paths) > 1 or options.split
    counted = count_texts(texts(), _sample_names(paths) if several else (), report)
    counted.layout, report.format = replace(counted.layout, only=options.column), "text"
    report.note(f"Read {count(len(paths), 'file')}.")
    Margins(counted, options, report).trim()
    return counted


@contextmanager
def _opened(path: Path, options: Options, report: Report) -> Iterator[Text | Binary]:
    try:
        with path.open("rb") as file, unwrapped(file, options.encoding, report) as content:
            yield content
    except InputError as error:
        raise InputError(f"{cite(path.name)}: {error}") from None


def _is_table(path: Path, options: Options) -> bool:
    with _opened(path, options, Report()) as text:
        if isinstance(text, Binary) or formats.tool_of(text) or is_json(text):
            return True
        lines = text.head[:HEAD].split("\n")
    dialect, sample = find_dialect(lines), sample_of(lines)
    has_numbers = any(numeric_columns(list(map(dialect.cells, sample)), dialect.width))
    has_rows = len(sample) > 1 or dialect.separator == "\t"
    return _ending(path) in (".csv", ".tsv") or (has_numbers and has_rows)


def _sample_names(paths: list[Path]) -> list[str]:
    """The files' names without their endings; where those agree, their folders' or the paths."""
    stems = [_ENDING.sub("", path.name, 1) or path.name for path in paths]
    parents = [path.parent.name for path in paths]
    both = [f"{parent}/{stem}" for parent, stem in zip(parents, stems, strict=True)]
    for names in (stems, parents if len(set(stems)) == 1 else [], both, list(map(str, paths))):
        if len(set(names)) == len(paths):
            return [name.encode(errors="replace").decode() for name in names]
    raise InputError("A file is given twice.")


def _ending(path: Path) -> str:
    found = _ENDING.search(path.name)
    return ((found and found[1]) or "").lower()


def _natural(name: str) -> list[str | int]:
    """A key that puts chapter2 before chapter10."""
    return [int(s) if i % 2 else s for i, s in enumerate(re.split(r"(\d+)", name.casefold()))]


class _ItemKeys:
    """Matches the items of one file after another, by names that mean the same in each."""

    def __init__(self) -> None:
        self.numbering, self._are_named = Numbering(), True
        # The items that were seen under each choice of columns for their names.
        self._seen: dict[tuple[str, ...], list[Codes]] = defaultdict(list)
        # Of each file that only numbers its rows: their number, and whether they are ranked.
        self._numbered: list[tuple[int, bool] | None] = []

    def add(self, counted: CountMatrix, own: Report, file: str) -> Codes:
        """The number of each item of a file."""
        self._are_named &= counted.has_labels
        if not counted.has_labels and counted.layout.format != "spectrum":
            return self.numbering([f"{file}: {number}" for number in counted.items])
        names = [own.true_names.get(name, name) for name in counted.items]
        is_ranked = bool((np.diff(counted.totals) <= 0).all())
        self._numbered.append((len(names), is_ranked) if _number_rows(names) else None)
        if len(set(names)) < len(names):
            names = told_apart(names, repeat(0))
        self._seen[tuple(own.labels)].append(codes := self.numbering(names))
        return codes

    def common_labels(self) -> tuple[str, ...]:
        """If some files needed more columns than others to name their rows, the most columns."""
        most = max(self._seen, key=len, default=())
        are_parts = all(set(labels) <= set(most) for labels in self._seen)
        return most if len(self._seen) > 1 and are_parts else ()

    def are_shared(self, report: Report, *, is_stated: bool) -> bool:
        """Whether one name is one item in all the files. If that is in doubt, it warns."""
        if not self._are_named:
            return False
        numbered, items = list(filter(None, self._numbered)), Option("items")
        are_own = len(set(numbered)) > 1 or all(is_ranked for _, is_ranked in numbered)
        if len(numbered) == len(self._numbered) > 1 and are_own and not is_stated:
            text = "Each file numbers its own items, so they were not matched. If a column names "
            report.warn("items_not_matched", text + "them, give it to {items}.", items=items)
            return False
        ways = {words.key(" ".join(labels)): labels for labels in self._seen}
        seen = [np.concatenate(codes) for codes in self._seen.values()]
        if len(ways) < 2 or all(np.isin(a, b).mean() >= 0.02 for a, b in combinations(seen, 2)):
            return True
        report.warn(
            "items_not_matched",
            "The files name their items by different columns ({ways}), and share hardly any, so "
            "they were not matched. Give the files one header, or name a column with {items}.",
            ways="; ".join(map(cite, ways.values())),
            items=items,
        )
        return False


def _number_rows(names: list[str]) -> bool:
    """Whether the names are 1, 2, 3, or clonotype1, clonotype2, in any order."""
    if len(names) < 3 or not all(map(_ROW_NUMBER.fullmatch, names)):
        return False
    numbers = sorted(int(_ROW_NUMBER.sub(r"\2", name)) for name in names)
    return numbers[0] <= 1 and numbers[-1] - numbers[0] == len(names) - 1
