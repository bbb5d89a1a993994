"""dplstan study: many samples, and whether their groups differ."""

import shlex
from functools import partial
from typing import TYPE_CHECKING, Any

import click

import dplstan as dpl

from ...base import display, files
from ...base.errors import InputError, capture_warnings, warn
from .. import options, output, reading

if TYPE_CHECKING:
    from ...reporting.study_findings import Overview

_MOST_PRINTED = 40  # samples
_FORECAST = ("times", "n", "units", "k", "coverage")
_groups = partial(options.option, heading="Groups", metavar="COLUMN")
_files = partial(options.option, heading="Files to write", metavar="FILE")


@options.command(example="table.qza --metadata sample-metadata.tsv --group BodySite -o study.html")
@click.argument("data", nargs=-1, required=True)
@_groups("--metadata", "A table with a row for each sample.", metavar="FILE")
@_groups("--metadata-sheet", "The sheet of a workbook that holds the metadata.", metavar="NAME")
@_groups(
    "--group",
    "Compare the levels of this column, or follow its numbers. End it with :levels or :number to "
    "say which. Repeat it to compare combinations.",
    multiple=True,
)
@_groups("--adjust", "Allow for this column, such as a block or an age. Repeatable.", multiple=True)
@_groups("--average", "Take the samples that share this, such as a cage, as one replicate.")
@_groups("--against", "Compare the other groups with this one.", metavar="LEVEL")
@_groups(
    "--n",
    "The common size; smaller samples are left out. [default: the least, but for very small ones]",
    type=options.COUNT,
    metavar="N",
)
@options.option(
    "--times",
    "Forecast each sample at this multiple of its effort. Repeatable. [default: 2 and 10]",
    multiple=True,
    type=click.FloatRange(0, min_open=True),
    metavar="R",
)
@options.option("--no-fit", "Only compare the groups, which takes no time.", is_flag=True)
@click.option("--output", "-o", "path", metavar="FILE", help="Write the report, as one HTML page.")
@_files("--csv", "A table with a row for each sample.")
@_files("--figures", "Each figure of the report, as PDF.", metavar="DIR")
@_files("--tables", "Each table of the report, as CSV.", metavar="DIR")
@_files("--save", "The fit, which may then be given as DATA.")
@options.jobs
@reading.options
@options.sampler
@click.pass_obj
def study(
    arguments: list[str],
    data: tuple[str, ...],
    times: tuple[float, ...],
    no_fit: bool,
    path: str | None,
    csv: str | None,
    figures: str | None,
    tables: str | None,
    save: str | None,
    jobs: int,
    quiet: bool,
    as_json: bool,
    **given: Any,
) -> int:
    """Many samples: what is each like, and do their groups differ?

    DATA is a table of samples, a folder or several files with a sample each, or a saved fit of a
    study.
    """
    from ...api.study_fit import fitted_study_of
    from ...reporting.study_findings import Overview, understood

    design = {name: given.pop(name) for name in ("group", "adjust", "average", "against", "n")}
    metadata = given.pop("metadata")
    stated, rest = reading.divide(given)
    if (figures or tables) and not path:
        raise InputError("--figures and --tables save the parts of a report: name it with -o.")
    if no_fit and (save or times):
        raise InputError("--save and --times need a fit. Leave out --no-fit.")
    output.check_paths(path, csv, save, inputs=(*data, metadata))
    if path:
        from ...reporting import study_page as report
        from ...reporting.page import Page

        page = Page(path, figures, tables=tables, inputs=(*data, metadata), others=(csv, save))
        page.check(report.TABLES)

    fit = _saved_fit(data, stated | rest | ({"metadata": metadata} if metadata else {}))
    source = data[0] if len(data) == 1 else list(data)
    named = [*design["group"], *design["adjust"], *filter(None, [design["average"]])]
    samples = fit.study if fit else dpl.read_study(source, metadata, covariates=named, **stated)
    if not quiet:
        output.tell("\n  ".join(understood(samples)))
    found = Overview(samples, **design)
    warn(*found.diagnostics)
    if not no_fit:
        if not fit:
            with capture_warnings():
                fit = dpl.fit_study(samples, jobs=jobs, progress=not quiet, **rest)
            if "seed" not in rest:
                arguments = [*arguments, "--seed", str(fit.seed)]
        if save:
            fit.save(save)
        found.add(fitted_study_of(fit), times, not quiet)
        warn(*found.diagnostics)

    if path:
        report.write(found, page, shlex.join(["dplstan", *arguments]), not quiet)
    if csv:
        files.write(csv, display.to_csv(found.table()))
    written = (
        [f"Wrote {display.listing(names)}"] if (names := [*filter(None, [path, csv, save])]) else []
    )
    output.emit(as_json, _document(found) | {"report": path}, *_text(found), *written)
    return 0


def _saved_fit(data: tuple[str, ...], given: dict[str, Any]) -> Any:
    from ...sampling.storage import is_saved_fit

    if len(data) > 1 or not is_saved_fit(data[0]):
        return None
    fit = dpl.load(data[0])
    if isinstance(fit, dpl.Fit):
        raise InputError(f"{data[0]} is the fit of one data set. Give a table of samples.")
    if unused := [name for name in given if name not in ("seed", "engine", "cores")]:
        raise InputError(
            f"{data[0]} is a saved fit, which --{unused[0].replace('_', '-')} cannot change. Leave "
            "the option out, or give the data."
        )
    return fit


def _text(found: "Overview") -> list[str]:
    from ...studies.groups import wording

    samples = len(found.study.samples)
    tables = [found.sample_rows(brief=True) if samples <= _MOST_PRINTED else [], found.group_rows()]
    tables.append(wording.rows(found.contrast) if found.contrast else [])
    notes = found.notes()
    if samples > _MOST_PRINTED:
        notes.append(f"--csv, -o and --json give a row for each of the {samples:,} samples.")
    text = [display.columns(rows) for rows in tables if rows]
    return [*text, *map(display.wrap, found.sentences()), "\n".join(map(display.wrap, notes))]


def _document(found: "Overview") -> dict[str, Any]:
    from ...studies.groups import wording

    contrast, samples = found.contrast, []
    at_size = found.at_size.to_dict("index")
    for record in found.records():
        name = record["sample"]
        sample = display.nest({k: v for k, v in record.items() if not k.startswith("rarefied_")})
        del sample["common_size"]
        ahead = map(display.nest, found.forecasts.get(name, []))
        sample["at_common_size"] = at_size.get(name)
        sample["predictions"] = [{k: one[k] for k in _FORECAST if k in one} for one in ahead]
        samples.append(sample)
    return {
        "findings": found.sentences(),
        "group": found.group and found.group.name,
        "groups": {level: len(names) for level, names in found.members().items()},
        "common_size": found.size,
        "left_out": list(found.left_out),
        "why_left_out": found.left_out,
        "contrasts": contrast.ratios().to_dict("records") if contrast else [],
        "method": wording.method(contrast) if contrast else None,
        "samples": samples,
        "notes": found.notes(),
        "warnings": found.warnings,
        "seed": found.fit and found.fit.seed,
        "ok": found.ok,
    }
