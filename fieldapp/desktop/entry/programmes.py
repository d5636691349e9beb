"""Which screens each programme has."""

from fieldapp.desktop.entry.arrangements import (
    CwtScreen,
    DayNoteScreen,
    EscapementScreen,
    FixScreen,
    HabitatScreen,
    HarvestScreen,
    RadioTagScreen,
    RecoveryScreen,
    SmoltScreen,
    VialScreen,
)
from fieldapp.desktop.entry.count import CountScreen
from fieldapp.desktop.entry.drift import DriftScreen
from fieldapp.desktop.entry.interview import InterviewScreen
from fieldapp.desktop.entry.netted_fish import NettedFishScreen
from fieldapp.desktop.entry.screen import EntryScreen
from fieldapp.desktop.session import Session
from forms.catalogue import Catalogue

RACK, VIAL_PAPERS = "rack", "vial_papers"

# A form that is not listed here gets a screen straight from its definition, and a tab with its title.
_SCREENS: dict[str, tuple[str, type[EntryScreen]]] = {
    "creel_interview": ("Interview", InterviewScreen),
    "creel_count": ("Count", CountScreen),
    "harvest_sample": ("Sample", HarvestScreen),
    "gillnet_drift": ("Drift", DriftScreen),
    "gillnet_catch": ("Fish", NettedFishScreen),
    "genetic_vial": ("Guide\nkit", VialScreen),
    "escapement_sample": ("Sample", EscapementScreen),
    "daily_count": ("Daily\ncount", EntryScreen),
    "telemetry_fix": ("Fix", FixScreen),
    "station_download": ("Station\nvisit", EntryScreen),
    "radio_tag": ("Tag\nstock", RadioTagScreen),
    "smolt_shift": ("Smolt", SmoltScreen),
    "cwt_sample": ("Clip\ncheck", CwtScreen),
    "habitat_unit": ("Unit", HabitatScreen),
    "tag_recovery": ("Tag\nfound", RecoveryScreen),
    "day_note": ("Day\nnote", DayNoteScreen),
}
_ON_THE_PARENTS_SCREEN = frozenset({"creel_catch"})
_BORROWED = {"creel": ("harvest_sample",)}


def programmes(forms: Catalogue) -> dict[str, str]:
    """The programmes that the study uses, with their labels."""
    labels = forms.study.code_list("programme")
    used = {form.programme: labels.get(form.programme, form.programme) for form in forms.in_use() if form.programme}
    return used or {"other": "Other forms"}


def tabs(forms: Catalogue, programme: str) -> dict[str, str]:
    """The pages of a programme, in order, with the words on their tabs."""
    used = [form for form in forms.in_use() if form.name not in _ON_THE_PARENTS_SCREEN]
    place = {name: number for number, name in enumerate(_SCREENS)}
    own = [form for form in used if form.programme == programme or form.name in _BORROWED.get(programme, ())]
    ordered = sorted(own, key=lambda form: place.get(form.name, len(place))) + [f for f in used if f.programme is None]
    pages = {
        form.name: _SCREENS[form.name][0] if form.name in _SCREENS else form.title.replace(" ", "\n", 1)
        for form in ordered
    }
    if "genetic_vial" in pages:
        return {RACK: "Rack", "genetic_vial": pages["genetic_vial"], VIAL_PAPERS: "Labels,\npacking", **pages}
    return pages


def make_screen(session: Session, form: str) -> EntryScreen:
    return (_SCREENS[form][1] if form in _SCREENS else EntryScreen)(session, form)


def screen_of(session: Session, form_name: str, id: str) -> tuple[str, str]:
    """The form and record whose screen shows this record."""
    form, record = session.records.forms[form_name], session.records.get(form_name, id)
    if (
        form_name in _ON_THE_PARENTS_SCREEN
        and form.parent
        and record
        and session.records.parent_of(form, record.values)
    ):
        return form.parent.form, record[form.parent.link]
    return form_name, id
