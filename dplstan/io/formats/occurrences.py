"""Records of occurrence: a row for each time that some individuals of a taxon were recorded."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain
from xml.etree import ElementTree

from ..common import Options, Report, cite
from ..common.numbers import rough
from ..rows import Row, Table, Text, table_of_rows
from ..rows.table import keep_rows
from .entry import Content, Format, Reader, column_of, columns_of, is_blank

_ABSENT = ("absent", "notdetected", "not detected", "blank", "vehicle", "human")
_COUNTABLE = re.compile(
    r"(?i)(number of )?(individual|specimen|organism|count|.*\bread)s?( count)?"
)
_CHECKLISTS, _BIRDS = "SubmissionID|SamplingEventIdentifier", "Count|ObservationCount"
_TERMS = "occurrenceID|basisOfRecord|individualCount|organismQuantity|occurrenceStatus"
_NOTES = {
    "absent": "Skipped {records:,} records of absence.",
    "uncounted": "Took each of {records:,} records without a number of individuals as one.",
}
_WARNINGS = {
    "measured": "The organismQuantity of {records:,} records is not a number of individuals or "
    "reads, so each was counted once.",
    "present": "{records:,} records say X, for present but not counted, and each was counted once.",
}


def _occurrences(taxa: str, counts: str = "individualCount", events: str = "eventID") -> Reader:
    """Add up the individuals by the first of the columns `taxa` that is filled."""

    def read(table: Table, options: Options, report: Report) -> Content | None:
        items = table.find_all(options.items, "items") or columns_of(table, taxa)
        count, header = column_of(table, counts), [*(table.header or ())]
        if count is None:
            count, header = table.width, [*header, "individualCount"]
        chosen = (*options.counts, options.column or header[count])[0]
        is_usual = chosen == header[count] or options.unweighted
        if not items or not (is_usual or table.find(chosen) == count):
            return table
        samples = columns_of(table, events)
        # An id that no two records share names the record, and no sample.
        if samples and len(set(table.head.column(samples[0]))) >= 0.9 * len(table.head):
            samples = ()
        report.note(f"Added up the records by {cite(header[items[0]])}.")
        is_open = options.split and not samples
        records = table_of_rows(header, _records(table, items, count, report))
        records = replace(records, decimal=table.decimal, unit=table.unit)
        return records.laid_out("counts", items, None if is_open else samples, (count,), exact=True)

    return read


def _records(table: Table, items: tuple[int, ...], count: int, report: Report) -> Iterator[Row]:
    """Each row with a number of individuals. An absence has none, but shows that it was sought."""
    terms = ("organismQuantity", "organismQuantityType", "occurrenceStatus|observationType")
    columns, seen = [column_of(table, term) for term in terms], Counter[str]()
    for line, cells in table.rows():
        if count == len(cells):
            cells.append("")
        quantity, kind, status = ("" if j is None else cells[j].strip() for j in columns)
        case = ""
        if status.casefold() in _ABSENT or (is_blank(cells[count]) and rough(quantity) == 0):
            case, cells[count] = "absent", "0"
        elif cells[count].strip() == "X":
            case, cells[count] = "present", "1"
        elif is_blank(cells[count]):
            countable = not is_blank(quantity) and _COUNTABLE.fullmatch(kind)
            case = "" if countable else "uncounted" if is_blank(quantity) else "measured"
            cells[count] = quantity if countable else "1"
        for j in items:
            cells[j] = "" if case == "absent" or is_blank(cells[j]) else cells[j]
        seen[case] += 1
        yield line, cells
    report.notes += [text.format(records=seen[x]) for x, text in _NOTES.items() if seen[x]]
    for case in filter(seen.get, _WARNINGS):
        report.warn("counted_once", _WARNINGS[case], records=seen[case])


def _camtrap(table: Table, options: Options, report: Report) -> Content | None:
    level = table.keys["observationlevel"]
    if "event" in map(str.strip, table.head.column(level)):
        table = table.with_chunks(keep_rows(table, level, "event".__eq__))
        report.note("Read only the events, which the rows of their media repeat.")
    else:
        report.warn("pictures", "Each row is a picture, so an animal may be counted several times.")
    return _occurrences("scientificName", "count", "deploymentID")(table, options, report)


def described_by(meta: bytes) -> tuple[str, Callable[[Text], Text]] | None:
    """From an archive's meta.xml: its file of occurrences, and what gives that a true header."""
    parts = list(ElementTree.fromstring(meta)) if meta.strip() else []
    part = next((p for p in parts if p.get("rowType", "").endswith("/Occurrence")), None)
    if part is None:
        return None
    separator = part.get("fieldsTerminatedBy", ",").replace("\\t", "\t")
    terms = part.findall("{*}field")
    fields = {term.get("index"): term.get("term", "").rpartition("/")[2] for term in terms}
    for tag, name in ("id", "occurrenceID"), ("coreid", "eventID"):
        if name not in fields.values():
            for field in part.findall("{*}" + tag):
                fields.setdefault(field.get("index"), name)
    skip = int(re.sub(r"\D", "", part.get("ignoreHeaderLines", ""))[:3] or 0)

    def headed(text: Text) -> Text:
        last = max((int(index) for index in fields if index and index.isdecimal()), default=0)
        width = max(last, text.head.partition("\n")[0].count("\t")) + 1
        names = (fields.get(str(j), f"field{j + 1}") for j in range(min(width, 10**4)))
        header, blocks = separator.join(names), text.blocks()
        return Text(chain([header, "\n", next(blocks, "").split("\n", skip)[-1]], blocks))

    return (part.findtext("{*}files/{*}location") or "").strip(), headed


_EBIRD = _occurrences("ScientificName", _BIRDS, _CHECKLISTS)
FORMATS = (
    Format("eBird", _EBIRD, header=f"ScientificName {_CHECKLISTS} {_BIRDS}"),
    Format("Camtrap DP", _camtrap, header="deploymentID observationLevel scientificName"),
    Format("GBIF", _occurrences("species|scientificName"), header="gbifID species|scientificName"),
    Format("GBIF", member=r"\d{7}-\d{15}\.csv"),
    Format("Darwin Core", _occurrences("scientificName"), header=f"scientificName {_TERMS}"),
    Format("Darwin Core", member=r"([^/]+/)?occurrences?\.(txt|csv|tsv)"),
)
