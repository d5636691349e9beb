"""A crew day on one page."""

from pathlib import Path

from fieldapp.desktop.dates import long_date
from fieldapp.desktop.printing.paper import TOP, pdf
from fieldapp.desktop.review.pictures import pictures_of
from fieldapp.desktop.review.wording import clipped, state_of
from forms.summaries import day_totals, summary
from sync.review.day import DayReview

_MARGIN, _PICTURE_HEIGHT = 15.0, 30.0


def write_day_summary(review: DayReview, path: Path) -> None:
    day, forms = review.day, review.forms
    names = {record.id: summary(forms[record.form], record)[0] for record in review.records}
    remarks = [f"{names.get(flag.record, forms[flag.form].title)}: {flag.message}" for flag in review.flags]
    remarks += [f"{names.get(id, 'A voided record')}: {note}" for id, note in review.notes]
    for record in review.records:
        if record.form == "day_note":
            remarks.append(f"Day note: {summary(forms[record.form], record)[1]}")
        if record["comment"]:
            remarks.append(f"{names[record.id]}: {record['comment']}")
    people = ", ".join(sorted({record.entered_by for record in review.records}))

    with pdf(path, f"Crew {day.crew}, {day.date}") as paper:
        width, top = paper.width - 2 * _MARGIN, _MARGIN
        foot = paper.height - _MARGIN - 10

        def paragraph(text: str, points: float = 9.5, *, bold: bool = False, gap: float = 1.2) -> None:
            nonlocal top
            height = paper.height_of(text, width * (0.85 if bold else 1), points) + 0.3
            paper.text((_MARGIN, top, width, height), text, points, bold=bold, align=TOP)
            top += height + gap

        paragraph(f"Crew {day.crew}, {long_date(day.date)}", 17, bold=True)
        paragraph(f"{forms.study.river}. {state_of(review)[0]} Entered by {clipped(people) or 'no one'}.", gap=4)
        paragraph("Totals", 11, bold=True)
        paragraph(
            "\n".join(
                [
                    *(clipped(line, 220) for line in day_totals(forms, review.records)),
                    *[f"Voided: {len(review.voided)}"] * bool(review.voided),
                ]
            )
            or "None.",
            gap=4,
        )
        for picture in pictures_of(review):
            paper.picture((_MARGIN, top, width, _PICTURE_HEIGHT), picture)
            top += _PICTURE_HEIGHT + 3
        paragraph("Open flags, comments and notes", 11, bold=True)
        for done, remark in enumerate(map(clipped, remarks or ["None."])):
            if top + paper.height_of(remark, width, 8.5) > foot - 8:
                paragraph(f"And {len(remarks) - done} more, which are on the screen.", 8.5)
                break
            paragraph(remark, 8.5)
        paper.text((_MARGIN, foot + 2, width, 6), f"Reviewed by {'_' * 34}   on {'_' * 16}", 10)
