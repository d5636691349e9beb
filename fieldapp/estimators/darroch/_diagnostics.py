"""Tests of whether strata could be pooled, and of selection by survey or size."""

from bisect import bisect_left
from collections import Counter

import numpy as np

from fieldapp.estimators._checks import position_of
from fieldapp.estimators._statistics import ALPHA, ChiSquare, pearson_test
from fieldapp.estimators.darroch._counts import Counts
from fieldapp.estimators.darroch._inputs import Inputs, Length, Settings
from fieldapp.estimators.result import Figure
from forms.errors import Refusal
from forms.wording import listed


def diagnostics(inputs: Inputs, counts: Counts, settings: Settings, notes: list[str]) -> list[Figure]:
    recovered = counts.recoveries.sum(axis=1)
    not_recovered = counts.released - recovered
    pooling = {
        "recovery_rate": pearson_test(np.column_stack([recovered, not_recovered])),
        "tagged_fraction": pearson_test(np.column_stack([counts.recoveries.sum(axis=0), counts.untagged])),
        "mixing": pearson_test(np.column_stack([counts.recoveries, not_recovered])),
    }
    lengths, breaks = inputs.lengths or [], settings.length_breaks_mm
    selection = {
        "surveys": _survey_test(inputs, counts),
        "length_at_release": _length_test(lengths, "untagged", breaks),
        "length_at_recovery": _length_test(lengths, "not_recovered", breaks),
    }
    if passed := [name for name, test in pooling.items() if test and test.p_value >= ALPHA]:
        notes.append(f"The pooled Petersen estimate is defensible: P is at least {ALPHA} for {listed(passed, 'and')}.")
    elif all(pooling.values()):
        notes.append(f"The pooled Petersen estimate may be biased: P is below {ALPHA} in all three pooling tests.")
    tests = pooling | selection
    return [figure for name, test in tests.items() if test for figure in test.figures({"test": name})]


def _survey_test(inputs: Inputs, counts: Counts) -> ChiSquare | None:
    if not all(row.survey for row in inputs.examined) or not all(tag.survey for tag in inputs.recoveries):
        return None
    examined: Counter[str | None] = Counter()
    for row in inputs.examined:
        if position_of(row.date, counts.recovery_strata) is not None:
            examined[row.survey] += row.examined
    tagged = Counter(tag.survey for tag in counts.tags_used)
    for survey, tags in tagged.items():
        if tags > examined[survey]:
            raise Refusal(
                f"There are more recoveries ({tags:,}) than fish examined ({examined[survey]:,}) in survey {survey}."
            )
    return pearson_test([[tagged[survey], fish - tagged[survey]] for survey, fish in examined.items()])


def _length_test(lengths: list[Length], other_sample: str, breaks: list[float]) -> ChiSquare | None:
    """Recovered fish against another sample. A length on a break is in the lower class."""
    fish = Counter[tuple[str, int]]((row.sample, bisect_left(breaks, row.length_mm)) for row in lengths)
    classes = range(len(breaks) + 1)
    return pearson_test([[fish[sample, size] for size in classes] for sample in ("recovered", other_sample)])
