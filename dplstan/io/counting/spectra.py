"""From a count matrix to spectra: of all samples together, or of each."""

import copy
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from ...base.display import count
from ...base.messages import Option, wording_for
from ...data.presences import PresenceCollector
from ...data.spectrum import Source, Spectrum, truncation_warning
from ..common import AmbiguousInputError, InputError, Options, Report, cite, flags, no_such, words
from ..common.layout import ITEMS_IN_ROWS, WIDE
from ..common.numbers import is_number
from ..common.report import places_of
from .labels import Serial, tidy
from .matrix import BATCH, CountMatrix, Counts, sparse_of
from .order import add_order

_SHOWN = 5
_UNITS = words.Names(
    r"n?t n u total x?\d* v1 (n|no|num|number|total)?(of)?(sampling|sample)?"
    "(unit|plot|site|sample|quadrat|trap|day|transect|occasion)s? samplesize"
)


def pool(counted: CountMatrix, name: str, options: Options, report: Report) -> Spectrum:
    """The spectrum of all samples together, with its units and its order."""
    _select(counted, report)
    counted.refuse_faults()
    if len(counted.samples) > 1 and _lacks_names(counted, options, report):
        counted.samples = ()
    has_units = len(counted.samples) > 1
    if has_units and not counted.shared:
        each = {flags(column=x): "you want this sample" for x in list(counted.samples)[:_SHOWN]}
        doubt = "These samples do not name their items alike, so cannot be pooled."
        raise AmbiguousInputError(doubt, each)
    if has_units:
        _note_pooling(counted, report)
    presence = _note_presence(counted, report, pooled=has_units)
    zeros = len(counted.items) - len(counted.gone) - int(np.count_nonzero(counted.totals))
    if zeros and counted.layout.format != "spectrum":
        report.note(f"Dropped {count(zeros, 'item')} with a count of 0.")
    by_unit = _by_unit(counted.matrix) if has_units and counted.totals.any() else None
    if options.incidence and by_unit:
        _check_units(by_unit, options.incidence, presence or by_unit.n == counted.totals.sum())
    data = _spectrum(counted, None, counted.totals, options, report)
    if options.incidence:
        data.presences = by_unit.presences if by_unit else None
    else:
        data.by_unit = by_unit
        if options.ordered or counted.layout.format == "text":
            add_order(data, counted, report)
    own = replace(data.source, edges=counted.edges)
    data.source = source_of(name, report, own, counted if has_units else None)
    if by_unit:
        by_unit.source = data.source
    return with_cut(data, options.min_count)


def split(
    counted: CountMatrix, name: str, options: Options, report: Report
) -> Iterator[tuple[str, Spectrum | InputError | None]]:
    """Each sample's name and its spectrum, or its error, or None if it holds nothing."""
    if counted.matrix is None:
        if counted.layout.format != "counts":
            remedy = f"If a column names the samples, give it to {Option('samples')}."
            raise InputError(f"This is not a table of items by samples. {remedy}")
        seen = np.flatnonzero(counted.totals)
        counted.samples = [report.column or "1"]
        counted.matrix = sparse_of(0 * seen, seen, counted.totals[seen], (1, len(counted.items)))
    _select(counted, report)
    _lacks_names(counted, options, report)
    _note_presence(counted, report, pooled=False)
    if repeated := cite(counted.repeated_samples()):
        text = "Several samples are named {names}, and were numbered."
        report.warn("repeated_samples", text, names=repeated)
    matrix, taken = counted.matrix, set[str]()
    matrix.sort_indices()
    for index, sample in enumerate(counted.samples):
        key, number = sample or str(index + 1), 1
        while key in taken:
            number += 1
            key = f"{sample} ({number})"
        taken.add(key)
        own = replace(report, column=key, notes=[*report.notes], diagnostics=[*report.diagnostics])
        cells = slice(*matrix.indptr[index : index + 2])
        try:
            for found in counted.faults.get(index, {}).values():
                raise InputError(found.message)
            if cells.start == cells.stop:
                yield key, None
                continue
            data = _spectrum(counted, matrix.indices[cells], matrix.data[cells], options, own)
            data.source = source_of(name, own, data.source)
            yield key, with_cut(data, options.min_count)
        except InputError as error:
            yield key, error


def source_of(name: str, report: Report, own: Source, counted: CountMatrix | None = None) -> Source:
    """What `report` holds, with a spectrum's `own` source, and the samples of `counted`."""
    samples = counted.samples if counted else ()
    with wording_for(shell=True):
        layout = str(report.layout or "")
    return replace(
        own,
        name=name,
        format=report.format,
        column=report.column,
        notes=tuple(dict.fromkeys([*report.notes, *own.notes])),
        diagnostics=tuple(dict.fromkeys(report.diagnostics)),
        paths=report.paths,
        tool=report.tool,
        layout=layout,
        samples=len(samples) or None,
        first_samples=tuple(samples[i] for i in range(min(_SHOWN, len(samples)))),
    )


def with_cut(spectrum: Spectrum, min_count: int | None) -> Spectrum:
    """Cut where asked, and warn if the data stop at a count above that."""
    doubt, source, least = truncation_warning(spectrum), spectrum.source, spectrum.sizes[0]
    if not doubt and least > 1 and spectrum.min_count == 1 and not spectrum.units:
        note = f"No item was seen fewer than {least:,} times, and few that seldom."
        source = replace(source, notes=tuple(dict.fromkeys((*source.notes, note))))
    elif doubt and doubt not in source.diagnostics:
        source = replace(source, diagnostics=(*source.diagnostics, doubt))
    if min_count is not None and (below := spectrum.clusters[spectrum.sizes < min_count].sum()):
        note = f"Left out {below:,} items with a count below {min_count:,}."
        source = replace(source, notes=(*source.notes, note))
    spectrum = copy.copy(spectrum)
    spectrum.source = source
    return spectrum if min_count is None else spectrum.cut(min_count)


def _select(counted: CountMatrix, report: Report) -> None:
    """Keep only the sample that `column` names."""
    name, samples = counted.layout.only, counted.samples
    if name is None:
        return
    lines = [] if isinstance(samples, Serial) else places_of(tidy(name), samples)
    if not lines and name.isdecimal() and 1 <= int(name) <= len(samples):
        lines = [int(name) - 1]
    if not lines:
        raise no_such("sample", samples, column=name)
    if len(lines) > 1:
        report.note(f"Pooled the {len(lines):,} rows labelled {cite(name)}.")
    report.column = samples[lines[0]]
    counted.group_samples([report.column], np.isin(np.arange(len(samples)), lines) - 1)


def _lacks_names(counted: CountMatrix, options: Options, report: Report) -> bool:
    """Whether some rows name no sample. That matters little to one who did not ask for samples."""
    is_named = counted.layout.samples and not isinstance(counted.samples, Serial)
    if not is_named or "" not in counted.samples:
        return False
    if options.split or options.samples:
        raise InputError(counted.nameless or "Some rows name no sample. Fill them in.")
    report.note(f"There are no units, since some rows name no sample. {counted.nameless}".strip())
    return True


def _note_pooling(counted: CountMatrix, report: Report) -> None:
    samples, format = len(counted.samples), counted.layout.format
    if format in WIDE:
        item, other = ("row", WIDE[1]) if format == ITEMS_IN_ROWS else ("column", WIDE[0])
        turned = f"; {flags(format=other)} reads the table the other way round"
        pooled = f"Pooled {samples:,} samples, with an item in each {item}."
        report.note(f"{pooled} {Option('column')} picks one{'' if report.tool else turned}.")
    if empty := int((np.diff(counted.matrix.indptr) == 0).sum()):
        report.note(f"Units that hold nothing count as sampled: {empty:,} of {samples:,}.")


def _note_presence(counted: CountMatrix, report: Report, *, pooled: bool) -> bool:
    """Zeros and ones are good data by unit, but say nothing of one sample."""
    format = counted.layout.format
    counts = counted.totals if counted.matrix is None else counted.matrix.data
    has_absences = format in WIDE or (format == "counts" and counted.has_zeros)
    if counts.max(initial=0) != 1 or not has_absences:
        return False
    text = "The table holds only zeros and ones, so it seems to record presence, not abundance."
    if pooled:
        report.note(text)
    else:
        report.warn("presences", text + " The models need the number of times each item was seen.")
    return True


def _by_unit(matrix: Any) -> Spectrum:
    spread, collector = np.bincount(matrix.indices), PresenceCollector()
    data = Spectrum(*np.unique(spread[spread > 0], return_counts=True), units=matrix.shape[0])
    units = np.arange(matrix.shape[0], dtype=np.int32).repeat(np.diff(matrix.indptr))
    for start in range(0, matrix.nnz, BATCH // 4):
        collector.add(*(x[start : start + BATCH // 4] for x in (matrix.indices, units)))
    data.presences = collector.result()
    return data


def _check_units(by_unit: Spectrum, units: int, presence: bool) -> None:
    if not presence:
        raise InputError(
            f"{Option('incidence')} is for one list of counts of units, but these data have "
            f"{by_unit.units:,} samples of their own. Leave it out, or pick one with "
            f"{Option('column')}."
        )
    if units < (by_unit.units or 0):
        given = Option("incidence", units)
        raise InputError(f"{given} is too few: the data have {by_unit.units:,} units.")


def _spectrum(
    counted: CountMatrix, items: Any, counts: Any, options: Options, report: Report
) -> Spectrum:
    """The spectrum of these items, or of all, with these counts."""

    def label(place: int) -> str:
        return counted.items[place if items is None else items[place]]

    if counted.layout.format == "spectrum":
        sizes = np.array([label(place) for place in range(counts.size)], np.int64)
        data = Spectrum(sizes, counts, units=options.incidence)
        # The largest size may have many more items than the sizes just below it.
        usual = data.clusters[-4:-1].max(initial=0)
        is_pile = data.clusters.size >= 6 and data.clusters[-1] > 1.5 * usual + 4 * usual**0.5
        if counted.open_ended or is_pile:
            data.source = replace(data.source, open_ended=True)
            report.warn(
                "open_ended",
                "The last row ({items:,} items at {size:,}) seems to pool all higher counts. Then "
                "n is too low, and tau, which the largest counts decide, is affected. Make the "
                "histogram again with a higher upper bound.",
                items=int(data.clusters[-1]),
                size=data.largest,
            )
        return data
    if options.incidence and counted.layout.format == "text":
        raise InputError(f"{Option('incidence')} is for counts of units, but this is running text.")
    is_pooled = items is None and len(counted.samples) > 1
    if options.incidence and not is_pooled and counts.size and counted.layout.format != "tokens":
        counts = _without_units(label(0), counts, options.incidence, report)
    sizes, clusters = np.unique(counts, return_counts=True)
    seen = slice(int(sizes.size > 1 and sizes[0] == 0), None)
    data = Spectrum(sizes[seen], clusters[seen], units=options.incidence)
    if counted.has_labels:
        top = np.flatnonzero(counts >= data.sizes[-_SHOWN:][0])
        top = top[np.argsort(-counts[top], kind="stable")[:_SHOWN]]
        data.source = Source(commonest=tuple((label(i), int(counts[i])) for i in top.tolist()))
    return data


def _without_units(label: str, counts: Counts, units: int, report: Report) -> Counts:
    """Take out a leading number of units, as iNEXT writes it."""
    first = int(counts[0])
    if first == units and (is_number(label) or label in _UNITS):
        report.warn(
            "leading_units",
            "Took the first entry, {units:,}, as the number of units, as iNEXT writes it. If it "
            "is an item that every unit holds, put another {units} before it.",
            units=units,
        )
        return np.r_[0, counts[1:]]
    if first == units:
        taken = f"Counted the first entry, {cite(label)}, as an item that all {units:,} units hold."
        report.note(f"{taken} If it is the number of units, remove it.")
    if units < first == counts.max():
        raise InputError(
            f"An item cannot occur in {first:,} of {units:,} units. If this first entry is the "
            f"number of units, as iNEXT writes it, use {Option('incidence', first)}."
        )
    return counts
