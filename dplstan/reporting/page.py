"""Writing a page: its figures, its tables and its HTML, all together or not at all."""

import base64
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import jinja2
import pandas as pd

from .._version import __version__
from ..base import display, files
from ..base.errors import capture_warnings, check_choice
from ..base.messages import printable
from ..base.progress import Progress, stage

if TYPE_CHECKING:  # a page is made before the fits, and matplotlib loads while they sample
    from matplotlib.figure import Figure

FIGURE_FORMATS = ("pdf", "svg", "png")


class Page:
    """Where a page and its parts will go.

    They must overwrite neither the `inputs` nor the `others`, which the same command will write.
    """

    def __init__(
        self,
        path: files.PathLike,
        figures: files.PathLike | None = None,
        figure_format: str = "pdf",
        tables: files.PathLike | None = None,
        inputs: Sequence[files.PathLike | None] = (),
        others: Sequence[files.PathLike | None] = (),
    ) -> None:
        check_choice("figure format", figure_format, FIGURE_FORMATS)
        self.path, self.figure_format = path, figure_format
        self.figures, self.tables = (f and files.make_folder(f) for f in (figures, tables))
        self.inputs, self.others = inputs, others

    def check(self, tables: Iterable[str]) -> None:
        """Refuse a bad path before the long work, given the names of the tables that may come."""
        for target in (self.path, *(Path(f, "probe") for f in (self.figures, self.tables) if f)):
            files.check_writable(target)
        paths = [Path(self.tables, _table_file(name)) for name in tables if self.tables]
        files.check_outputs([self.path, *paths, *self.others], self.inputs)

    def write(
        self,
        template: str,
        recipes: Mapping[str, Callable[[], "Figure"]],
        tables: Mapping[str, pd.DataFrame | str],
        progress: Progress,
        **context: Any,
    ) -> None:
        """Draw the figures and fill the template, which also gets `images` and `version`."""
        from .figures import render

        outputs: dict[files.PathLike, str | bytes] = {}
        images = {}
        with stage("Drawing", len(recipes), progress) as advance, capture_warnings():
            for name, recipe in recipes.items():
                figure = recipe()
                images[name] = base64.b64encode(render(figure, "svg")).decode()
                if self.figures:
                    saved = Path(self.figures, f"{name}.{self.figure_format}")
                    outputs[saved] = render(figure, self.figure_format)
                if advance:
                    advance(1)
        for name, table in tables.items() if self.tables else ():
            text = table if isinstance(table, str) else display.to_csv(table)
            outputs[Path(self.tables or "", _table_file(name))] = text
        files.check_outputs([*outputs, self.path, *self.others], self.inputs)
        outputs[self.path] = printable(
            _template(template).render(images=images, version=__version__, **context)
        )
        files.write_together(outputs)


def _table_file(name: str) -> str:
    return name if Path(name).suffix else f"{name}.csv"


def _template(name: str) -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "number": display.number,
        "whole": display.whole,
        "interval": display.interval,
        "percent": display.percent,
        "interval_in": display.interval_in,
    }
    return environment.get_template(name)
