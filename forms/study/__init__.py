"""A study: everything that adapts the product to one river, read from one TOML file."""

from forms.study.files import STUDY_FORMAT, built_in_studies, parse_study, read_study_text
from forms.study.model import Study

__all__ = ["STUDY_FORMAT", "Study", "built_in_studies", "parse_study", "read_study_text"]
