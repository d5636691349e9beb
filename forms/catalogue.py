"""Every form, fitted to a study."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import Any

from forms import fields
from forms.errors import Refusal
from forms.form import Form
from forms.programmes.creel import CreelCatch, CreelCount, CreelInterview
from forms.programmes.daily import DailyCount, DayNote
from forms.programmes.gillnet import GillnetCatch, GillnetDrift
from forms.programmes.habitat import HabitatUnit
from forms.programmes.recoveries import TagRecovery
from forms.programmes.samples import EscapementSample, HarvestSample
from forms.programmes.telemetry import FateOverride, RadioTag, StationDownload, TelemetryFix
from forms.programmes.vials import GeneticVial
from forms.programmes.wire_tags import CwtSample, SmoltShift
from forms.record import Record
from forms.study import Study, parse_study
from forms.study.model import ExtraField
from forms.wording import did_you_mean, listed

# Parents come before their children.
MODELS: tuple[type[Record], ...] = (
    CreelCount,
    CreelInterview,
    CreelCatch,
    HarvestSample,
    GillnetDrift,
    GillnetCatch,
    GeneticVial,
    EscapementSample,
    DailyCount,
    TelemetryFix,
    StationDownload,
    RadioTag,
    FateOverride,
    SmoltShift,
    CwtSample,
    HabitatUnit,
    TagRecovery,
    DayNote,
)
_KINDS: dict[str, type[fields.Field]] = {
    "text": fields.Text,
    "whole": fields.Whole,
    "number": fields.Number,
    "yes_no": fields.YesNo,
    "code": fields.Code,
    "date": fields.Date,
    "time": fields.Time,
}
_TABLE_COLUMNS = frozenset({"id", "entered_at", "entered_by", "other_fields"})
# PostgreSQL gives these to every table, so a central store there could never take a study that added one.
_SYSTEM_COLUMNS = frozenset({"tableoid", "xmin", "xmax", "cmin", "cmax", "ctid"})


class Catalogue(Mapping[str, Form]):
    """All forms by name, including those that the study has switched off: their old records still count."""

    def __init__(self, study: Study) -> None:
        self.study = study
        self._forms: dict[str, Form] = {}
        for model in MODELS:
            added = {name: field for name, field in added_fields(model, study).items() if is_free_name(model, name)}
            self._forms[model.form_name] = Form(model, study, added)

    def __getitem__(self, name: str) -> Form:
        return self._forms[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._forms)

    def __len__(self) -> int:
        return len(self._forms)

    def named(self, name: str) -> Form:
        """The form that a user asked for."""
        if form := self.get(name.lower().replace("-", "_")):
            return form
        raise Refusal(f"There is no form {name}.{did_you_mean(name, self)} The forms are {listed(self, 'and', 99)}.")

    def switched_on(self, name: str) -> Form:
        """The form that a user asked to load records into."""
        if (form := self.named(name)) not in self.in_use():
            raise Refusal(
                f"The study {self.study.name} has switched the form {form.name} off, so nothing was imported. "
                f"To use it, add it to forms in the study file and publish that."
            )
        return form

    def in_use(self) -> list[Form]:
        return [form for form in self.values() if self.study.forms is None or form.name in self.study.forms]

    def children_of(self, name: str) -> list[Form]:
        return [form for form in self.values() if form.parent and form.parent.form == name]


@lru_cache(maxsize=16)
def published_catalogue(text: str) -> Catalogue:
    return Catalogue(parse_study(text, published=True))


def added_fields(model: type[Record], study: Study) -> dict[str, fields.Field]:
    """The fields that the study defines in any year, since one table holds all years."""
    added: dict[str, fields.Field] = {}
    for year in (*study.years.values(), study):
        if model is CreelCount:
            added |= {name: fields.Whole(tally.label, high=99_999) for name, tally in year.creel.tallies.items()}
        if options := year.fields.get(model.form_name):
            added |= {name: _extra_field(name, extra) for name, extra in options.extra.items()}
    return added


def _extra_field(name: str, extra: ExtraField) -> fields.Field:
    codes = extra.codes or (name if extra.kind == "code" else None)
    field = _KINDS[extra.kind](extra.label, unit=extra.unit, codes=codes, carry=extra.carry)
    if isinstance(field, fields.Whole | fields.Number):
        bounds: dict[str, Any] = dict(zip(("low", "high"), extra.limits or (None, None), strict=True))
        return replace(field, **bounds)
    return field


def is_free_name(model: type[Record], name: str) -> bool:
    link = model.form_parent.link if model.form_parent else None
    return name not in {*model.model_fields, *_TABLE_COLUMNS, *_SYSTEM_COLUMNS, link} and not hasattr(model, name)
