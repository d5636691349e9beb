"""The runs of fish that a river is managed for."""

from forms.study.periods import Range, Span


class FishRun(Span):
    """One run, such as the early run, with the dates on which it enters the river."""

    goal: Range | None = None
    """The lower and upper ends of its escapement goal."""
