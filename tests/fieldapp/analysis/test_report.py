import re

import pytest
from click.testing import CliRunner

from fieldapp.analysis.report import Section, html_report
from fieldapp.cli.estimate import estimate
from fieldapp.estimators import Figure, Result
from forms.errors import Refusal

HARVEST = Figure("harvest", {}, 3199.4, 848.2, 1900.0, 5400.0)
RESULT = Result([HARVEST, Figure("proportion", {"age": "1.3", "sex": "F"}, 0.3154, 0.03)], ["A <note>"])


def test_the_page_escapes_all_text_and_needs_no_other_file():
    hostile = Result([Figure("effort", {"stratum": "<img src=x>"}, 1.0)], ["<script>"])
    page = html_report("<i>", [Section("<em>", hostile, remark="<u>")])
    assert not re.search(r"<(i|em|u|img|script|link)\b|https?:", page)
    assert "&lt;script&gt;" in page


@pytest.mark.parametrize(
    "truth",
    [{"harvest": 3001, "proportion;sex=F;age=1.3": 0.3333}, dict(zip(RESULT.figures, (3001, 0.3333), strict=True))],
)
def test_true_values_stand_beside_rounded_estimates(truth):
    page = html_report("Season", [Section("Creel", RESULT, truth=truth)])
    assert "<b>3,199</b> <span>SE 848</span> <span>95% interval 1,900 to 5,400</span> <span>True value 3,001" in page
    assert "<td>31.5</td><td>3.0</td><td>33.3</td>" in page


@pytest.mark.parametrize("arguments", [[], ["folder", "--store", "store"], ["folder", "--year", "2024"]])
def test_the_command_wants_a_folder_or_a_store(arguments):
    refusal = CliRunner().invoke(estimate, ["creel", *arguments]).exception
    assert isinstance(refusal, Refusal)
    assert "--store" in str(refusal)
