from fieldapp.analysis.output import rounded_rows
from fieldapp.estimators import Figure, Result


def test_a_stratum_and_a_run_of_one_name_get_different_labels():
    groups = ({}, {"stratum": "early"}, {"run": "early"}, {"stratum": "2"})
    result = Result([Figure(quantity="abundance", group=group, estimate=1234.5, se=56.7) for group in groups], [])
    assert [row[1] for row in rounded_rows(result)] == ["overall", "early", "run early", "stratum 2"]
    assert rounded_rows(result)[0] == ["Abundance", "overall", "1,234", "57", "", ""]
