"""Counts that are numbers of sampling units, as `--incidence` declares them."""

from collections import Counter

from ...base.errors import InputError
from ..spectrum import Spectrum
from . import vocabulary as words
from .numbers import is_number, rough
from .options import Report, excerpt
from .table import Table

_UNITS = words.Names(
    r"n?t n u total x?\d* v1 (n|no|num|number|total)?(of)?(sampling|sample)?"
    "(unit|plot|site|sample|quadrat|trap|day|transect|occasion)s? samplesize"
)


def first_entry(table: Table) -> tuple[str, float] | None:
    """The label and the count that a list of counts begins with."""
    cells, plan = table.head.cells, table.plan
    if plan is None:
        return None
    if plan.format == "samples-by-items":
        sample = (plan.sample or "").casefold()
        named = [row for row in cells if sample in map(str.casefold, row[plan.labels])]
        label = table.header[plan.values[0]] if table.header else ""
        return label, rough((named or cells)[0][plan.values[0]])
    if plan.format in ("counts", "items-by-samples") and len(plan.values) == 1:
        return " ".join(cells[0, plan.labels[:1]]).strip(), rough(cells[0, plan.values[0]])
    return None


def with_units(data: Spectrum, units: int) -> Spectrum:
    """A ready spectrum, taken as one of incidence."""
    if units == data.units:
        return data
    if data.units:
        raise InputError(f"--incidence {units} does not apply: these are {data.units:,} units.")
    least = data.min_count
    return Spectrum(data.sizes, data.clusters, min_count=least, units=units, source=data.source)


def as_incidence(sizes: Counter[int], units: int, report: Report) -> Counter[int]:
    """Check that the counts can be numbers of units, and take out a leading number of units."""
    if report.format == "text":
        raise InputError("--incidence is for counts of units, but this is running text.")
    found, report.by_unit, report.order = report.by_unit, None, None
    if found is not None:
        if found.n != sum(size * items for size, items in sizes.items()):
            raise InputError(
                "--incidence is for one list of counts of units, but these data have "
                f"{found.units:,} samples of their own. Leave it out, or pick one with --column."
            )
        if units < (found.units or 0):
            raise InputError(
                f"--incidence {units} is too few: the data have {found.units:,} units."
            )
        return sizes
    label, first = report.first or ("", 0)
    if first == units and (is_number(label) or label in _UNITS):
        report.warnings.append(
            f"Took the first entry, {units:,}, as the number of units, as iNEXT writes it. If it "
            f"is an item that every unit holds, put another {units} before it."
        )
        return sizes - Counter({units: 1})
    if first == units:
        report.notes.append(
            f"Counted the first entry, {excerpt(label)}, as an item that all {units:,} units hold. "
            "If it is the number of units, remove it."
        )
    if first > units and first == max(sizes):
        raise InputError(
            f"An item cannot occur in {first:,.0f} of {units:,} units. If this first entry is the "
            f"number of units, as iNEXT writes it, use --incidence {first:.0f}."
        )
    return sizes
