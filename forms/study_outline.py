"""What a valid study sets up, for the person who has just edited it."""

from collections.abc import Iterator

from forms.catalogue import Catalogue
from forms.form import declared_fields
from forms.wording import did_you_mean, listed


def outline(forms: Catalogue) -> Iterator[str]:
    study, used = forms.study, [form.name for form in forms.in_use()]
    species, season = study.species[study.target_species].name, study.season
    yield f"{study.name}: {species} of {study.river}, {season.start} to {season.end}, {study.time_zone}."
    yield f"Forms on: {', '.join(used) or 'none'}."
    if off := [name for name in forms if name not in used]:
        yield f"Forms off: {', '.join(off)}."
    for name, options in study.fields.items():
        parts = {"adds": options.extra, "requires": options.required, "hides": options.hidden}
        changes = [f"{verb} {', '.join(names)}" for verb, names in parts.items() if names]
        changes += [f'calls {field} "{label}"' for field, label in options.labels.items()]
        if changes:
            yield f"{name} {'; '.join(changes)}."


def cautions(forms: Catalogue) -> Iterator[str]:
    """What is allowed, but may not do what its author expects."""
    study = forms.study
    lists = {field.codes for form in forms.values() for field in form.fields.values() if field.codes}
    for name in sorted(study.codes.keys() - lists):
        yield f"no field uses codes.{name}.{did_you_mean(name, sorted(lists))}"
    # It is no mistake, since a retired location's old samples still belong to their area.
    locations = study.code_list("location")
    for name, area in study.harvest_areas.items():
        if unknown := [code for code in area.locations if locations and code not in locations]:
            yield f"harvest_areas.{name}.locations names {listed(unknown, 'and')}, which is not in codes.location."
    for name, options in study.fields.items():
        if forms[name] not in forms.in_use():
            yield f"fields.{name} adjusts a form that is switched off."
        declared = declared_fields(forms[name].model)
        for field, unit in options.units.items():
            if unit != declared[field].unit:
                yield (
                    f'{name}.{field} is shown in "{unit}", but nothing is converted. '
                    "Numbers are stored, checked, exported and estimated from as they are typed."
                )
