"""Whether a study that someone has edited fits the forms."""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from forms.catalogue import MODELS, added_fields, is_free_name
from forms.errors import Refusal
from forms.form import declared_fields
from forms.record import Record
from forms.study import Study, parse_study
from forms.study.model import FormOptions
from forms.study.stocks import stock_mistakes
from forms.values import parse_number
from forms.wording import did_you_mean

_LEAP_YEAR = 2000


def checked_study(text: str, source: str = "The study") -> Study:
    """Read a study that someone has edited, and check that the forms and fields which it names exist."""
    study = parse_study(text, source)
    mistakes = list(_mistakes(study))
    for year, own in study.years.items():
        mistakes += [f"years.{year}.{mistake}" for mistake in _mistakes(own) if mistake not in mistakes]
        mistakes += [f"years.{year}.{mistake}" for mistake in _yearly_mistakes(study, own)]
    if mistakes:
        raise Refusal(f"{source} has mistakes:\n" + "\n".join(f"  {mistake}" for mistake in mistakes))
    return study


def _mistakes(study: Study) -> Iterator[str]:
    models = {model.form_name: model for model in MODELS}
    places = {
        "forms": study.forms or (),
        "fields": study.fields,
        "genetics.default_collection": study.genetics.default_collection,
    }
    for key, names in places.items():
        yield from (f"{key} names {n}, which is not a form.{did_you_mean(n, models)}" for n in names if n not in models)
    for name, tally in study.creel.tallies.items():
        if tally.angler_type and tally.angler_type not in study.code_list("angler_type"):
            yield f"creel.tallies.{name}.angler_type is not in codes.angler_type."
    for code in study.code_list("mesh_inches"):
        try:
            parse_number(code)
        except ValueError:
            yield f"codes.mesh_inches has {code}, which is not a number."
    for key, codes, used in (
        ("tagging.colors", "tag_color", [period.color for period in study.tagging.colors]),
        ("tagging.poor_injuries", "injury", study.tagging.poor_injuries),
    ):
        known = study.code_list(codes)
        yield from (
            f"{key} names {code}, which is not in codes.{codes}." for code in used if known and code not in known
        )
    yield from _strata_mistakes(study)
    yield from _plan_mistakes(study, models)
    yield from stock_mistakes(study)
    for model in MODELS:
        parent, chosen = model.form_parent, study.forms or ()
        if parent and model.form_name in chosen and parent.form not in chosen:
            yield f"forms names {model.form_name}, so it needs {parent.form} too."
        yield from _field_mistakes(model, study)


def _yearly_mistakes(study: Study, year: Study) -> Iterator[str]:
    """One column holds all years, so it has one label and one unit."""
    for form, options in year.fields.items():
        general = study.fields.get(form, FormOptions())
        for part in ("labels", "units"):
            if getattr(options, part) != getattr(general, part):
                yield f"fields.{form}.{part} cannot differ by year. Set it under [fields.{form}]."


def _plan_mistakes(study: Study, models: Mapping[str, type[Record]]) -> Iterator[str]:
    for name, target in study.plan.items():
        if target.form not in models:
            yield f"plan.{name}.form is {target.form}, which is not a form.{did_you_mean(target.form, models)}"
            continue
        own = {*declared_fields(models[target.form]), *added_fields(models[target.form], study)}
        if target.having and target.having not in own:
            yield f"plan.{name}.having is not a field of {target.form}.{did_you_mean(target.having, own)}"
        if target.species and ("species" not in own or target.species not in study.species):
            yield f"plan.{name}.species needs a form that has a species, and one of the study's species codes."


def _strata_mistakes(study: Study) -> Iterator[str]:
    for key, strata in study.strata.items():
        periods = sorted(strata.dated(study.season, _LEAP_YEAR), key=lambda period: period.start)
        yield from (f"strata.{key}: period {p.name} ends before it starts." for p in periods if p.end < p.start)
        for earlier, later in pairwise(periods):
            if later.start <= earlier.end:
                yield f"strata.{key}: periods {earlier.name} and {later.name} overlap."


def _field_mistakes(model: type[Record], study: Study) -> Iterator[str]:
    key, added = f"fields.{model.form_name}", added_fields(model, study)
    yield from (f"{key} cannot add {name}: the name is taken." for name in added if not is_free_name(model, name))
    if not (options := study.fields.get(model.form_name)):
        return
    known = {**declared_fields(model), **added}
    for part in ("required", "hidden", "routine", "labels", "units"):
        for name in getattr(options, part) or ():
            if name not in known:
                yield f"{key}.{part} names {name}, which is not a field of the form.{did_you_mean(name, known)}"
            elif part == "hidden" and (known[name].required or name in options.required):
                yield f"{key}.hidden names {name}, which is required."
            elif part == "units" and (known[name].plain_type not in (int, float) or known[name].unit == "°"):
                yield f"{key}.units names {name}, whose unit cannot be changed."
    for name, extra in options.extra.items():
        if extra.kind == "code" and not study.code_list(extra.codes or name):
            yield f"{key}.extra.{name} needs a list under [codes.{extra.codes or name}]."
