import io
import re
import shlex
import warnings

import numpy as np
import pytest

from dplstan import DplstanWarning, InputError, read
from dplstan.base.messages import wording_for


@pytest.fixture(autouse=True)
def flags():
    """Messages name flags here, as in the shell, so that tests can follow their advice."""
    with wording_for(shell=True):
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
def keywords():
    """Turn flags, as they are typed, into keywords of `read`."""

    def keywords(flags):
        words, found = shlex.split(flags), {}
        for flag, value in zip(words[::2], words[1::2], strict=True):
            found.setdefault(flag[2:], []).append(value)
        return {name: values if values[1:] else values[0] for name, values in found.items()}

    return keywords


@pytest.fixture(scope="session")
def follow(load, keywords):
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
            results[flags] = load(content, **keywords(flags))
        return results

    return follow
