import io
import re
import shlex
import warnings

import numpy as np
import pytest

from dplstan import DplstanWarning, InputError, read
from dplstan.base.phrasing import with_flags


@pytest.fixture(autouse=True)
def flags():
    """Messages name flags here, as in the shell, so that tests can follow their advice."""
    with with_flags():
        yield


@pytest.fixture(scope="session")
def load():
    """Read text, bytes or an object, leaving the warnings to `source.warnings`."""

    def load(content, **options):
        if isinstance(content, str):
            content = content.encode()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DplstanWarning)
            return read(io.BytesIO(content) if isinstance(content, bytes) else content, **options)

    return load


@pytest.fixture(scope="session")
def counts(load):
    """As `load`, but give the count of each item, largest first."""

    def counts(content, **options):
        data = load(content, **options)
        return np.repeat(data.sizes, data.clusters)[::-1].tolist()

    return counts


@pytest.fixture(scope="session")
def follow(load):
    """Read an input, and if it is refused, read it with each option that the message suggests."""

    def follow(content):
        try:
            return {"": load(content)}
        except InputError as error:
            suggested = re.findall(
                r"(?:--[a-z]+ (?:'[^']*'|[^\s']*[^\s.,:'])(?: (?=--))?)+", str(error)
            )
        results = {}
        for flags in suggested:
            words = shlex.split(flags)
            names = [flag.removeprefix("--") for flag in words[::2]]
            results[flags] = load(content, **dict(zip(names, words[1::2], strict=True)))
        return results

    return follow
