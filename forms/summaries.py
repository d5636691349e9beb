"""A record in a line or two, for lists that people scan."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from forms.fields import Field, as_text
from forms.form import Form
from forms.lookup import Stored
from forms.programmes.gillnet import drift_seconds
from forms.study import Study
from forms.values import parse_time
from forms.wording import counted

_UNSAID = frozenset({"date", "crew", "time"})
# The fields that tell one record from the next, each with its wording.
_HEADLINES = {
    "telemetry_fix": {"river_mile": "· mile {}"},
    "station_download": {"station": "{}"},
    "radio_tag": {"status": "· {}"},
    "smolt_shift": {"marked": "{} marked"},
    "cwt_sample": {"adipose_clipped": "{} clipped", "examined": "of {}"},
    "habitat_unit": {"unit_number": "{}.", "habitat_type": "{}"},
}
_SUMMED = {
    "smolt_shift": ("marked", "held"),
    "cwt_sample": ("examined", "adipose_clipped", "heads_taken"),
}


def shown(field: Field, value: object, study: Study) -> str:
    """A value as people say it: a code's label, yes or no, a number with its unit."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if label := study.code_list(field.codes or "").get(as_text(value)):
        return label
    text = f"{value:.10g}" if isinstance(value, float) else as_text(value)
    return f"{text} {field.unit}".rstrip()


def summary(form: Form, record: Stored) -> tuple[str, str]:
    """A headline and a line of detail."""
    study = form.study

    def say(name: str, pattern: str = "{}") -> str:
        value = record[name]
        return (
            pattern.format(shown(form.fields[name], value, study)) if value is not None and name in form.fields else ""
        )

    if "length_mm" in form.fields:
        several = f"{record['number_caught']} ×" if (record["number_caught"] or 1) > 1 else ""
        head = [several, say("species"), record["sex"], say("length_mm")]
        card = f"card {record['scale_card']}-{record['fish_number'] or '?'}" if record["scale_card"] else ""
        radio = f"radio {record['radio_frequency']}-{record['pulse_code']}" if record["radio_frequency"] else ""
        detail = [
            say("time"),
            say("drift_number", "drift {}"),
            say("vial_number", "vial {}"),
            card,
            radio,
            say("tag_number", "tag {}"),
        ]
    elif form.name == "gillnet_drift":
        head = [say("drift_number", "Drift {}"), say("mesh_inches", "· {}")]
        detail = [f"{record['start_time']} to {record['stop_time'] or 'now'}", say("bank")]
    elif form.name == "creel_count":
        anglers = sum(record[name] or 0 for name, tally in study.creel.tallies.items() if tally.angler_type)
        head = [say("count_number", "Count {}") or "Count", f"· {counted(anglers, 'angler')}"]
        detail = [say("time"), say("section")]
    elif form.name == "creel_interview":
        head = [say("interview_number", "{}."), say("angler_type"), say("hours_fished", "· {}")]
        detail = [
            say("time"),
            counted(record["anglers"] or 1, "angler"),
            "" if record["completed_trip"] else "still fishing",
        ]
    elif form.name == "genetic_vial":
        head, detail = [say("vial_number", "Vial {}"), say("status", "· {}")], [say("gsi_collection"), say("source")]
    else:
        leading = _HEADLINES.get(form.name, {})
        head, said = [say(name, pattern) for name, pattern in leading.items()], {*_UNSAID, *leading}
        if leading and record["radio_frequency"]:
            head.insert(0, f"{record['radio_frequency']}-{record['pulse_code'] or '?'}")
            said |= {"radio_frequency", "pulse_code"}
        filled = [name for name in form.routine_fields() if record[name] is not None and name not in said]
        parts = [
            say(name) if form.fields[name].plain_type is str else f"{form.fields[name].label} {say(name)}"
            for name in filled
        ]
        detail = [say("time"), *parts]
    return " ".join(filter(None, head)) or form.title, " · ".join(filter(None, detail))


def day_totals(forms: Mapping[str, Form], records: Sequence[Stored]) -> list[str]:
    """A line for each form that has records, with the sums that a crew checks against its gear."""
    lines = []
    for name, form in forms.items():
        if own := [record for record in records if record.form == name]:
            lines.append(f"{form.title}: " + " · ".join(filter(None, (counted(len(own), "record"), *_sums(form, own)))))
    return lines


def _sums(form: Form, records: list[Stored]) -> Iterator[str]:
    def total(field: str) -> int:
        return sum(record[field] or 0 for record in records)

    def having(field: str, singular: str) -> str:
        number = sum(record[field] is not None for record in records)
        return counted(number, singular) if number else ""

    if "length_mm" in form.fields:
        species: Counter[str] = Counter()
        for fish in records:
            species[shown(form.fields["species"], fish["species"], form.study)] += fish["number_caught"] or 1
        yield ", ".join(f"{number:,} {name}" for name, number in species.most_common())
        yield ", ".join(
            f"{number} {sex}" for sex, number in sorted(Counter(f["sex"] for f in records if f["sex"]).items())
        )
        yield from (
            having("vial_number", "vial"),
            having("fish_number", "scale sample"),
            having("radio_frequency", "radio tag"),
        )
    elif form.name == "gillnet_drift":
        yield f"{sum(map(_seconds_fished, records)) / 60:.0f} minutes fished"
    elif form.name == "creel_count":
        anglers = sum(total(name) for name, tally in form.study.creel.tallies.items() if tally.angler_type)
        yield f"{anglers:,} anglers counted"
    elif form.name == "creel_interview":
        hours = sum((party["hours_fished"] or 0) * (party["anglers"] or 1) for party in records)
        yield from (counted(total("anglers"), "angler"), f"{hours:,.1f} angler-hours")
    elif form.name == "creel_catch":
        yield f"{total('kept'):,} kept, {total('released'):,} released"
    elif form.name == "telemetry_fix":
        yield counted(len({(fix["radio_frequency"], fix["pulse_code"]) for fix in records}), "tag")
    yield from (f"{total(name):,} {form.fields[name].label.lower()}" for name in _SUMMED.get(form.name, ()))


def _seconds_fished(drift: Stored) -> int:
    """A running drift, or a merged one whose times cannot be read, counts as none. It is flagged already."""
    try:
        return drift_seconds(parse_time(drift["start_time"] or ""), parse_time(drift["stop_time"] or "")) or 0
    except ValueError:
        return 0
