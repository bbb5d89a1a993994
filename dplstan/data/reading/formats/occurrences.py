"""Darwin Core occurrences: a row for each time that some individuals of a taxon were recorded."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ..columns import find_column
from ..counting import Counting
from ..options import Options, Report
from ..plan import Plan
from ..table import Table
from .entry import Content, Format, Reader, Row, column_of, filled_column, is_blank, table_of

_ABSENT = ("absent", "notdetected", "not detected")
_COUNTABLE = re.compile(
    r"(?i)(number of )?(individual|specimen|organism|count|.*\bread)s?( count)?"
)
_NOTES = {
    "absent": "Skipped {:,} records of absence.",
    "uncounted": "Took each of {:,} records without a number of individuals as one.",
    "eventless": "There are no units, since {:,} records have no eventID.",
}


def _occurrences(taxa: str) -> Reader:
    """Add up the individuals by the first of the columns `taxa` that is filled."""

    def read(table: Table, options: Options, report: Report) -> Content | None:
        taxon = filled_column(table, taxa)
        taxon = taxon if options.by is None else find_column(table, options.by, "--by")
        count = column_of(table, "individualCount")
        chosen = count if options.column is None else find_column(table, options.column)
        if taxon is None or chosen != count or options.each_sample:
            return table
        event = _event(table, options)
        seen: Counter[str] = Counter()
        header = [table.name(taxon), "individualCount", "" if event is None else table.name(event)]
        rows = _rows(table, taxon, event, options.unit_column is None, seen)
        records = replace(table_of(header, rows), decimal=table.decimal, unit=table.unit)
        plan = Plan("counts", [1], [0], merge=True, unit=None if event is None else 2, exact=True)
        result = Counting(records, plan, options, report).pooled()
        report.notes += [text.format(seen[case]) for case, text in _NOTES.items() if seen[case]]
        if seen["eventless"]:
            report.by_unit = report.order = None
            report.notes = [note for note in report.notes if not note.startswith("The units")]
        if seen["measured"]:
            report.warnings.append(
                f"The organismQuantity of {seen['measured']:,} records is not a number of "
                "individuals or reads, so each was counted once."
            )
        return result

    return read


def _event(table: Table, options: Options) -> int | None:
    if options.unit_column is not None:
        return find_column(table, options.unit_column, "--unit-column")
    event = filled_column(table, "eventID")
    # An id that no two records share names the record, and no sample.
    shared = event is not None and 1 < len(set(table.head.column(event))) < 0.9 * len(table.head)
    return event if shared else None


def _rows(
    table: Table, taxon: int, event: int | None, lenient: bool, seen: Counter[str]
) -> Iterator[Row]:
    """The taxon, the number of individuals and the event of each record."""
    terms = ("individualCount", "organismQuantity", "organismQuantityType", "occurrenceStatus")
    columns = [taxon, event, *(column_of(table, term) for term in terms)]
    for chunk in table.chunks():
        cells = [[""] * len(chunk) if j is None else chunk.column(j) for j in columns]
        for line, name, unit, count, quantity, kind, status in zip(
            chunk.lines.tolist(), *cells, strict=True
        ):
            if status.strip().casefold() in _ABSENT:
                name, count = "", "0"
                seen["absent"] += 1
            elif is_blank(count):
                countable = not is_blank(quantity) and _COUNTABLE.fullmatch(kind.strip())
                count = quantity if countable else "1"
                seen["uncounted" if is_blank(quantity) else "measured"] += not countable
            if event is not None and lenient and is_blank(unit):
                unit = "none"
                seen["eventless"] += 1
            yield line, ["" if is_blank(name) else name, count, unit]


FORMATS = (
    Format(
        "GBIF",
        "`gbifID`, also in the zip archive of a download",
        "as Darwin Core, but by `species`, which joins subspecies and synonyms and leaves out "
        "records of higher ranks",
        _occurrences("species|scientificName"),
        header="gbifID species|scientificName",
    ),
    Format("GBIF", member=r"\d{7}-\d{15}\.csv"),
    Format(
        "Darwin Core",
        "`scientificName` and a term such as `occurrenceID`, also in an archive",
        "`individualCount` of each `scientificName`, or else `organismQuantity` in individuals, or "
        "else 1 a record; absences are left out; the values of `eventID` are units",
        _occurrences("scientificName"),
        header="scientificName occurrenceID|basisOfRecord|individualCount|organismQuantity"
        "|occurrenceStatus",
    ),
    Format("Darwin Core", member=r"([^/]+/)?occurrences?\.(txt|csv|tsv)"),
)
