"""Which separator divides the lines of a text into cells. With none, it may be running text."""

import re
from collections import Counter
from itertools import chain, takewhile

from ...common import AmbiguousInputError, InputError, flags, words
from ...common.numbers import is_number, says_missing
from ...rows import Dialect, Text
from ...rows.dialect import record_patterns

_COMMENT = re.compile(r"\s*[#%]+ +\D|\s*##|\s*```")
_UNIQ = re.compile(r" *(\d+)(?: (?=\S)|\t| *$)")
_THOUSANDS = r"[1-9]\d{0,2}(?:,\d{3})+"
_MOST = 0.8
_MOST_TITLES = 4
_STAMP = re.compile(r"\W?([\w/.,-]+[ T:]+){1,4}\d\d:\d\d:\d\d")


def strict_dialect(text: Text, named: str | None) -> Dialect | None:
    """The dialect under which the head is valid CSV, if its quotes or its header show one."""
    head = text.head.lstrip("\n")
    for _ in range(_MOST_TITLES if '"' in head or named else 0):
        for separator in ",;\t":
            names = Dialect(separator).quoted(head.partition("\n")[0]) or [""]
            dialect = Dialect(separator, len(names))
            headed = (named or "\n").casefold() in (name.strip().casefold() for name in names)
            # In a single column, a quote is more likely a word.
            if ('"' in head and len(names) > 1) or (headed and (len(names) > 1 or '"' in head)):
                whole, unfinished = record_patterns(dialect)
                valid = re.match(rf"(?:{whole.pattern}\n*+){{2,}}+", head)
                rest = head[valid.end() :] if valid else head
                if valid and (not rest or (not text.complete and unfinished.match(rest))):
                    return dialect
        head = head.partition("\n")[2].lstrip("\n")
    return None


def sample_of(lines: list[str], most: int = 400) -> list[str]:
    """Lines from all over the head, but not from its top, where titles and headers are."""
    if len(lines) > 20 * most:  # thin out first: the head may have a million lines
        lines = lines[: 5 * most] + lines[5 * most :: len(lines) // (10 * most)]
    lines = [line for line in lines if line.strip(" \t,;") or line in (",", ";")]
    lines = [line for line in lines if not _COMMENT.match(line)] or lines
    body = lines[min(-(-len(lines) // 3), 50) :] or lines
    # Very wide rows are slow to split, and a few of them say enough.
    most = min(most, 4 + 200_000 * len(body) // (1 + sum(map(len, body))))
    return body[:: len(body) // most + 1]


def find_dialect(lines: list[str], *, expect_table: bool = False) -> Dialect:
    """Find the separator that makes a table of `lines`; without one they are a single column."""
    sample = sample_of(lines)
    if _is_tallied(sample):
        return Dialect(" ", 2, spill=1, tallied=True)
    if _is_one_grouped_column(sample):
        return Dialect()
    if ragged := _ragged(lines, sample):
        return ragged
    separators = list(_separators(sample))
    if len(sample) < 3:  # too few to outvote one label that holds a separator
        filled = [line.replace("\t", "\t ") for line in lines if line.strip() and line[0] != "#"]
        separators = [s for s in separators if 2 * sum(s in x for x in filled) >= len(filled)]
    candidates = [found for separator in separators if (found := _candidate(separator, sample))]
    with_numbers = (dialect for dialect, numeric in candidates if numeric)
    others = (x for x, _ in candidates if expect_table or _holds_names(x, sample, lines))
    return next(chain(with_numbers, others), Dialect())


def numeric_columns(rows: list[list[str]], width: int) -> list[bool]:
    """For each column, whether at least half of what it holds is numbers."""
    numbers, others = [0] * width, [0] * width
    for row in rows:
        for index, cell in enumerate(row[:width]):
            if is_number(cell):
                numbers[index] += 1
            elif not says_missing(cell):
                others[index] += 1
    return [count >= max(1, other) for count, other in zip(numbers, others, strict=True)]


def has_split_thousands(dialect: Dialect, lines: list[str]) -> bool:
    """Whether every row with surplus spaces has them inside its count, as in ``the 1 234``."""
    if dialect.separator != " " or dialect.spill is None or dialect.tallied:
        return False
    number = r"[1-9]\d{0,2}( \d{3})+"
    pattern = re.compile(rf"\S+\s+{number}" if dialect.spill == 0 else rf"{number}\s+\S+")
    long = [line.strip() for line in lines[:2000] if len(dialect.literal(line)) > dialect.width]
    long = [line for line in long if re.search(r"\d", line) and not words.is_total(line)]
    # The first may be a title.
    return any(map(pattern.fullmatch, long)) and all(map(pattern.fullmatch, long[1:]))


def _ragged(lines: list[str], sample: list[str]) -> Dialect | None:
    """The dialect of a table whose rows leave out their empty last cells.

    Its header shows the width, or with tabs, which no label holds, its longest row.
    """
    top = [line for line in lines[:30] if line.strip() and not _COMMENT.match(line)][:8]
    for separator in "\t;,":
        if not (top and sample) or not all(separator in line for line in sample[:-3] or sample):
            continue
        rows, start = (list(map(Dialect(separator).split, part)) for part in (sample, top))
        width, least = max(map(len, start)), min(map(len, rows))
        if not 2 <= least < width or max(map(len, rows)) > width:
            return None
        widest = [row[1:] for row in start if len(row) == width]
        # A title has spaces after its commas.
        named = any(
            all(x[:1] != " " and not is_number(x) for x in row) and all(row[:-1]) for row in widest
        )
        remark = separator == "\t" and not is_number(widest[0][-1])
        if (named or remark) and any(all(is_number(row[j]) for row in rows) for j in range(least)):
            return Dialect(separator, width)
    return None


def _separators(sample: list[str]) -> str:
    """The separators to try, those least likely to occur inside a label first."""
    is_ruled = sum(" | " in line for line in sample) >= _MOST * len(sample)
    order = "\t;|,:= " if is_ruled else "\t;,:= |"
    if rare := re.fullmatch(r"\S+([~/^@$#&*!\x01\x1f])\d+", sample[0] if sample else ""):
        order += rare[1]
    inside_number = re.compile(rf"(?:^|(?<=[\s|:=]))(?:{_THOUSANDS}|0,\d+)(?=$|[\s|])")
    has_others = all(re.search(r"[\s|:=]", line.strip()) for line in sample)
    has_commas = any("," in inside_number.sub("", line) for line in sample)
    return order.replace(",", "") if has_others and not has_commas else order


def _is_tallied(sample: list[str]) -> bool:
    matches = [match for line in sample if (match := _UNIQ.match(line))]
    if len(matches) < max(1, _MOST * len(sample)):
        return False
    ends = Counter(match.end(1) for match in matches)
    aligned = ends.most_common(1)[0][1] >= _MOST * len(matches)
    padded = any(match[0].startswith("  ") for match in matches)
    counts = [int(match[1][:20]) for match in matches]
    # Ranks and the sizes of a spectrum may be aligned in the same way.
    rising = len(counts) > 1 and counts == sorted(set(counts))
    two_numbers = all(is_number(match.string.split()[-1]) for match in matches)
    labelled = any(match.string[match.end() :].strip() for match in matches)
    return aligned and padded and labelled and not (rising and two_numbers)


def _is_one_grouped_column(sample: list[str]) -> bool:
    """Whether the commas mark thousands, so that ``12,045`` is one number and not two."""
    cells = [line.strip() for line in sample]
    if not all(re.fullmatch(rf"{_THOUSANDS}|\d{{1,3}}", cell) for cell in cells):
        return False
    return len({cell.count(",") for cell in cells}) > 1 or any(",0" in cell for cell in cells)


def _candidate(separator: str, sample: list[str]) -> tuple[Dialect, bool] | None:
    """The dialect with this separator, and whether it finds numbers; None if it makes no table."""
    rows = list(map(Dialect(separator).split, sample))
    # A remark below a short table must not outvote it.
    while len(rows) > 1 and len(rows[-1]) != len(rows[0]) and len(sample) - len(rows) < 2:
        if not words.is_remark(sample[len(rows) - 1]):
            break
        rows.pop()
    rows = [row for row in rows if any(row)]
    split = [row for row in rows if len(row) > 1]
    if not split or len(rows) - len(split) > max(len(rows) > 1, (1 - _MOST) * len(rows)):
        return None
    # How many cells are numbers at the start, and at the end, of nearly every row.
    leading = sorted(len(list(takewhile(is_number, row))) for row in split)
    trailing = sorted(len(list(takewhile(is_number, reversed(row)))) for row in split)
    ends = leading[len(split) // 10], trailing[len(split) // 10]
    if separator not in "\t;,| ":
        is_list = split == rows and _are_pairs(rows, ends)
        return (Dialect(separator, 2, spill=0 if ends[1] else 1), True) if is_list else None
    return _table_dialect(separator, split, len(rows), ends)


def _table_dialect(
    separator: str, split: list[list[str]], rows: int, ends: tuple[int, int]
) -> tuple[Dialect, bool] | None:
    """As `_candidate`, for a usual separator that divides the rows `split`, of so many `rows`."""
    width, agreeing = Counter(map(len, split)).most_common(1)[0]
    numeric = numeric_columns([row for row in split if len(row) == width], width)
    ragged = agreeing < (len(split) if separator == " " else _MOST * len(split))
    one_label = 0 < sum(ends) < min(map(len, split)) and sum(numeric) <= sum(ends)
    if ragged and separator in " ,\t" and one_label and not all(numeric):
        return Dialect(separator, sum(ends) + 1, spill=ends[0]), True
    if agreeing < (0.5 if separator == "\t" else _MOST) * len(split) and len(split) - agreeing > 1:
        return None
    if len(split) == 1 < rows and (all(numeric) or not any(numeric)):
        return None
    if not any(numeric):
        return Dialect(separator, width), False
    if separator in " ," and len(split) < 4:  # a line or two of prose may happen to hold a number
        plain = sum(word.isalpha() and word.islower() for word in " ".join(split[0]).split())
        if plain > max(4, sum(numeric)):
            return None
    spill = numeric.index(False) if numeric.count(False) == 1 else None
    return Dialect(separator, width, spill), True


def _are_pairs(rows: list[list[str]], ends: tuple[int, ...]) -> bool:
    """A label and a count around a rare separator. In tokens such as chr1:500, labels repeat."""
    if len({tuple(row[:-1] if ends[1] else row[1:]) for row in rows}) < 0.95 * len(rows):
        return False
    # Numbered sentences, as in "1:1 In the beginning", are not a list.
    return bool(ends[1] or (ends[0] and " " not in rows[0][-1].strip()))


def _holds_names(dialect: Dialect, sample: list[str], lines: list[str]) -> bool:
    """Whether a table without numbers is a table, and not prose with regular punctuation."""
    if dialect.separator == "\t":
        return sum("\t" in line.strip() for line in sample) > len(sample) / 2
    if not any("".join(dialect.cells(line)[1:]).strip() for line in sample):
        return False
    top = dialect.cells(next(line for line in lines if line.strip()))
    if dialect.separator == " ":
        binomials = sum(bool(words.BINOMIAL.match(line)) for line in sample)
        pairs = dialect.width == 2 and len(sample) > 1 and binomials < len(sample) / 2
        arrows = dialect.width == 3 and all(re.search(r" (-+>|--) ", line) for line in sample)
        return pairs or arrows or (len(top) == dialect.width and all(map(words.is_known, top)))
    if len(top) == dialect.width and any(map(words.is_known, top)):
        return True
    return _is_unlike_prose(dialect, sample)


def _is_unlike_prose(dialect: Dialect, sample: list[str]) -> bool:
    """Prose has a space after its commas, and not the same number of them in every line."""
    mark, bare = dialect.separator, [re.sub(r'"[^"]*"', "x", line) for line in sample]
    tight = (x.count(mark) == dialect.width - 1 and f"{mark} " not in f"{x} " for x in bare)
    if len(sample) >= 5 and sum(tight) >= 0.95 * len(sample):
        return True
    spaces = sum(line.count(" ") - line.count(dialect.separator + " ") for line in sample)
    sentences = sum(line.rstrip().endswith((".", "!", "?")) for line in sample)
    short = spaces < dialect.width * len(sample) and sentences <= len(sample) / 2
    return len(sample) > 1 and short and dialect.separator != "|"


def is_prose(lines: list[str]) -> bool:
    """Whether lines that make no table are running text, and not one token or count each."""
    sample = [line.strip()[:10_000] for line in sample_of(lines)]
    pieces = sum(len(line.split()) for line in sample)
    if not pieces or sum(map(is_number, sample)) >= len(sample) / 2:
        return False
    if sum("。" in line[:-1] or "，" in line[1:] for line in sample) > len(sample) / 5:
        return True
    if (length := pieces / len(sample)) < 1.3:
        return False
    if sum(map(is_number, re.split(r"[\s,;]+", " ".join(sample)))) >= pieces / 2:
        raise InputError(
            "The lines hold different numbers of numbers, so they make no table. "
            "Give one count a line, or the same columns in every line."
        )
    filled = [line for line in lines if line.strip()]
    repeats = 1 - len(set(filled)) / len(filled)
    punctuated = sum(bool(re.search(r"\w[,;:.!?]($|\s)", line)) for line in sample) / len(sample)
    if repeats < 0.3 and (length >= 4 or punctuated > 0.3 or len(filled) < 3):
        return True
    if length >= 5 and (punctuated > 0.5 or length >= 8):
        return True
    if repeats >= 0.3 and length < 4:
        return False
    ways = {flags(format="tokens"): "each line is one observation"}
    ways[flags(format="text")] = "each word is one"
    raise AmbiguousInputError("The lines hold a few words each.", ways)


def is_log(lines: list[str]) -> bool:
    """Whether nearly every line begins with the time."""
    sample = sample_of(lines)
    return sum(bool(_STAMP.match(line)) for line in sample) > max(2, 0.8 * len(sample))
