"""A module a command. Each uses the lazy `dpl`, so that --help loads none of the library."""

import click

import dplstan as dpl

from . import (
    compare,
    describe,
    diversity,
    export,
    fit,
    installation,
    overlap,
    predict,
    report,
    simulate,
    study,
)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(dpl.__version__, prog_name="dplstan")
def cli() -> None:
    """Fit double power laws to counts.

    DATA is a file, a folder of texts, - for standard input, or moby_dick or weblinks. Start with:
    dplstan report moby_dick -o report.html
    """


for command in (
    describe.describe,
    report.report,
    compare.compare,
    fit.fit,
    predict.predict,
    diversity.diversity,
    study.study,
    overlap.overlap,
    simulate.simulate,
    export.export,
    installation.doctor,
    installation.compile_,
):
    cli.add_command(command)
