"""What the option `column` names: one sample, or the column of counts, tokens or weights."""

from ...common import InputError, Option, cite, flags
from ...common.layout import ITEMS_IN_ROWS, SAMPLES_IN_ROWS
from .columns import InferenceState
from .counts import named_spectrum
from .edges import look_like_edges, named_ends
from .rules import first_answer
from .wide import divide, likely_orientation, looks_wide, vote_of_names


def take_column(state: InferenceState, name: str) -> None:
    """Settle what `name` shows of the layout."""
    layout = state.layout
    is_open = layout.format is None and not (layout.items or layout.samples)
    is_wide = is_open and not named_spectrum(state) and looks_wide(state)
    first_answer((_label_of_sample, _column_of_tokens, _column_of_counts), state, name, is_wide)


def _label_of_sample(state: InferenceState, name: str, is_wide: bool) -> InferenceState | None:
    if state.table.named(name):
        return None
    holders = [c for c in state.columns if name.casefold() in map(str.casefold, c.distinct)]
    holders = [c for c in holders if c.is_label or c is state.columns[0]]
    in_rows = is_wide and likely_orientation(*divide(state)) == SAMPLES_IN_ROWS
    if in_rows or (is_wide and holders and not name.isdecimal()):
        return state.settle(format=SAMPLES_IN_ROWS, only=name)
    is_place = name.isdecimal() and int(name) <= state.table.width
    if not is_place and (state.layout.samples or any(c.repeats for c in holders)):
        return state.settle(only=name)
    return None


def _column_of_tokens(state: InferenceState, name: str, is_wide: bool) -> InferenceState | None:
    index, layout = state.table.find(name), state.layout
    if index in (layout.samples or ()):
        raise InputError(f"{flags(column=name)}: this column names the samples.")
    chosen = next(iter(state.at((index,))), None)
    in_records = chosen and layout.samples and (chosen.is_label or len(state.open) == 1)
    is_text = chosen and not (chosen.is_numeric or chosen.is_empty or state.options.items)
    if layout.format == "tokens" or ((is_text or in_records) and not state.options.format):
        return state.settle(format="tokens", items=(index,), counts=())
    return None


def _column_of_counts(state: InferenceState, name: str, is_wide: bool) -> InferenceState:
    index = state.table.find(name)
    if not is_wide or named_ends(state.open) or look_like_edges(state, state.open):
        return state.settle(counts=(index,))
    if vote_of_names(*divide(state)) >= 0:
        return state.settle(format=ITEMS_IN_ROWS, only=name)
    state.report.warn(
        "column_is_item",
        "The columns seem to be items, so these are the counts of {name} in each sample. To take "
        "one sample, give the label of its row to {column}.",
        name=cite(name),
        column=Option("column"),
    )
    return state.settle(format="counts", counts=(index,))
