"""Groups of options that several commands share. Nothing here may import numpy."""

from collections.abc import Callable
from dataclasses import fields, replace
from decimal import Decimal, InvalidOperation
from functools import partial
from typing import Any

import click

from ..base.display import listing
from ..models.priors import PRESETS, Priors

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


class _Count(click.ParamType):  # type: ignore[type-arg, unused-ignore]
    """A positive whole number, which may be written 1e6 or 1_000_000."""

    name = "count"

    def convert(self, value: Any, param: Any, ctx: Any) -> int:
        try:
            number = Decimal(value)
            if 1 <= number < 10**30 and number == int(number):
                return int(number)
        except InvalidOperation:
            pass
        self.fail(f"{value!r} is not a whole number of 1 or more, such as 5000 or 1e6.", param, ctx)


COUNT = _Count()
SHARE = click.FloatRange(0, 1, min_open=True, max_open=True)


class _Option(click.Option):
    def __init__(
        self,
        *names: Any,
        heading: str = "Options",
        choices: Callable[[], str] | None = None,
        **settings: Any,
    ) -> None:
        """`choices` ends the help, and is worked out only when that is shown."""
        super().__init__(*names, **settings)
        self.heading, self.choices = heading, choices

    def get_help_record(self, ctx: click.Context) -> tuple[str, str] | None:
        record = super().get_help_record(ctx)
        return (record[0], f"{record[1]} {self.choices()}") if record and self.choices else record


class _Command(click.Command):
    """Its help has the options under headings, and ends with an example."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Options": []}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (row := parameter.get_help_record(ctx)):
                sections.setdefault(getattr(parameter, "heading", "Options"), []).append(row)
        for heading, rows in sections.items():
            with formatter.section(heading):
                formatter.write_dl(rows)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        formatter.write(f"\nExample:\n  dplstan {self.name} {self.epilog}".rstrip() + "\n")


def command(name: str | None = None, *, example: str) -> Callable[..., click.Command]:
    """`example` is what follows the command's name."""
    return click.command(name, cls=_Command, epilog=example)


def option(flag: str, help: str, **settings: Any) -> Decorator:
    """It stands first in the help, unless it has a `heading`. Old names are `hidden`."""
    return click.option(flag, help=help, cls=_Option, **settings)


def group(*options: Decorator) -> Decorator:
    def apply(function: Callable[..., Any]) -> Callable[..., Any]:
        for decorate in reversed(options):
            function = decorate(function)
        return function

    return apply


def program(*, hidden: bool = False) -> Decorator:
    """They are `hidden`, but still accepted, where only the flexible model is fitted."""
    setting = partial(option, heading="Priors and likelihood (not for flexible)", hidden=hidden)
    return group(
        setting(
            "--priors",
            "A set of priors. The paper's are narrower for eta and theta. [default: default]",
            type=click.Choice(list(PRESETS)),
        ),
        setting(
            "--prior",
            "Change one normal prior, as in log_eta=0,1. Repeat for several.",
            multiple=True,
            metavar="NAME=MEAN,SD",
        ),
        setting(
            "--likelihood",
            "augmented keeps the paper's latent variable for each item, and is far slower. "
            "[default: marginal]",
            type=click.Choice(["marginal", "augmented"]),
        ),
        setting(
            "--psi",
            "How to compute the integral psi in the likelihood. grid is faster. "
            "[default: integrate_1d; grid in compare and report]",
            type=click.Choice(["integrate_1d", "grid"]),
        ),
    )


seed = option("--seed", "Makes the result reproducible.", type=click.IntRange(min=0))
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
_sampler = partial(option, heading="The sampler")
sampler = group(
    _sampler(
        "--engine",
        "What runs Stan. auto takes CmdStan for the models that `dplstan compile` has compiled, "
        "and otherwise embedded, which needs no compiler. [default: auto]",
        type=click.Choice(["auto", "cmdstan", "embedded"]),
    ),
    _sampler("--chains", "Markov chains. [default: 4]", type=COUNT),
    _sampler("--draws", "Draws kept from each chain. [default: 500]", type=COUNT),
    _sampler("--warmup", "Warm-up iterations of each chain. [default: 100]", type=COUNT),
    _sampler("--adapt-delta", "Target acceptance rate. [default: 0.85 to 0.97]", type=float),
    _sampler("--retries", "Reruns if diagnostics fail. [default: 3]", type=click.IntRange(min=0)),
    _sampler("--cores", "Chains to run at once. [default: one per processor]", type=COUNT),
    seed,
    click.option("--quiet", "-q", is_flag=True, help="Show no progress."),
    as_json,
)
sampling = group(program(), sampler)


def model(*names: str, help: str, compared: bool = False, **settings: Any) -> Decorator:
    """--model. Its help lists the models; if they are to be `compared`, those that can be."""

    def choices() -> str:
        from ..models.catalogue import ALL_MODELS

        usable = (k for k, one in ALL_MODELS.items() if not (compared and one.takes_units))
        return f"The models are {listing(usable)}. FILE.stan is a Lévy density of your own."

    settings |= {"help": help, "choices": choices, "metavar": "NAME"}
    return click.option("--model", *names, cls=_Option, **settings)


def models(default: str, compared: bool = False) -> Decorator:
    help = f"A model to fit. Repeat for several. [default: {default}]"
    return model("models", help=help, compared=compared, multiple=True)


def plot(what: str) -> Decorator:
    return option("--plot", f"Save {what}, as .pdf, .svg or .png.", metavar="FILE")


simple_graph = option(
    "--simple-graph",
    "The counts are the total degrees of a graph with no repeated edges. This needs a signed "
    "model, or one of your own.",
    is_flag=True,
    default=None,
)
replicates = option(
    "--replicates",
    "Data sets to simulate for each model's Kolmogorov-Smirnov divergence (KS); 0 leaves it out. "
    "[default: 100, or 25 for a model that is far behind]",
    type=click.IntRange(min=0),
)
csv = option("--csv", "Also write the table here.", metavar="FILE")
_batch = partial(option, heading="Many data sets")
jobs = _batch("--jobs", "Parallel jobs. [default: one per processor]", type=int, default=-1)
many = group(
    csv, _batch("--each-column", "Treat every sample of a table as a data set.", is_flag=True), jobs
)
forecasting = group(
    option(
        "--more",
        "Where further data come from: the same pool, new units like these, or the rest of this "
        "stream. [default: stream for a text, units for a folder of texts and for incidence data, "
        "and otherwise pool]",
        type=click.Choice(["pool", "units", "stream"]),
    ),
    option("--total", "The true number of observations, if rare items are unlisted.", type=COUNT),
    option(
        "--backtest/--no-backtest",
        "Test the forecast on a part of the data. [default: on]",
        default=True,
    ),
)


def named_models() -> list[str]:
    """What the present command was given as --model, or takes by default."""
    given = click.get_current_context().params
    return [given["model"]] if "model" in given else list(given.get("models", ()))


def _require_prior(name: str) -> None:
    """Refuse a prior that none of the models has. The flexible one takes none, and says so."""
    from ..models.catalogue import ALL_MODELS, ALTERNATIVES, MAIN_MODELS, SIGNED, get_model

    context = click.get_current_context()
    usual = [*MAIN_MODELS, *SIGNED, *(() if context.params.get("no_rivals") else ALTERNATIVES)]
    chosen = named_models() or (usual if "no_rivals" in context.params else [])
    known = [get_model(x) for x in chosen if x in ALL_MODELS or x.lower().endswith(".stan")]
    taken = dict.fromkeys(prior for one in known for prior in one.priors)
    if taken and name not in taken:
        raise click.UsageError(
            f"--prior {name} would not be used. The priors of {listing(x.name for x in known)} are "
            f"{listing(taken)}."
        )


def given_only(given: dict[str, Any]) -> dict[str, Any]:
    """The options that were set, as keywords."""
    rest = {name: value for name, value in given.items() if value not in (None, ())}
    for text in rest.pop("prior", ()):
        name, _, value = text.partition("=")
        names = [field.name for field in fields(Priors)]
        if name not in names or value.count(",") != 1:
            raise click.UsageError(
                f"--prior takes NAME=MEAN,SD, not {text!r}. The names are {', '.join(names)}."
            )
        _require_prior(name)
        base = rest.get("priors", "default")
        rest["priors"] = replace(PRESETS.get(base, base), **{name: value.split(",")})
    return rest
