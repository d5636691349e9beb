"""A crew day's standing, in words."""

from fieldapp.desktop.widgets.basics import Tone
from forms.summaries import shown
from forms.wording import counted
from sync.changes import VOID
from sync.review.day import DayReview
from sync.store.days import State


def state_of(review: DayReview) -> tuple[str, Tone]:
    day = review.day
    words = {
        State.OPEN: "Not submitted yet." if day.records else "No records.",
        State.SUBMITTED: f"Submitted by {day.by}.",
        State.RETURNED: f"Sent back by {day.by}.",
        State.APPROVED: f"Approved by {day.by}.",
    }[day.state]
    changed = len(review.since_approval)
    if (changed or review.moved_away) and day.state is State.OPEN:
        words = "Reopened."
    parts = (
        words,
        changed and f"Since it was approved, {counted(changed, 'record has', 'records have')} changed.",
        review.moved_away and "Some of what was approved has moved to another day or crew.",
        clipped(day.comment),
        review.missing and f"{review.missing}.",
    )
    text = " ".join(part for part in parts if isinstance(part, str) and part)
    if changed or review.moved_away or review.missing or day.state is State.RETURNED:
        return text, "warning"
    return text, "good" if day.state is State.APPROVED else "info"


def clipped(text: str, longest: int = 300) -> str:
    """On one line, and short enough to leave room for the rest."""
    text = " ".join(text.split())
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def change_since(review: DayReview, form_name: str, id: str) -> str:
    """What happened to one record after its day was approved."""
    record, form = review.merged[id], review.forms[form_name]
    approved = [change for change in record.applied if change.id in review.day.approved_changes]
    if not approved:
        return f"Added to this day after the approval. Entered by {record.applied[0].author}."
    before = {name: value for change in approved for name, value in change.fields.items()}
    parts = []
    for name in sorted(review.since_approval[id]):
        head = next(h for h in record.heads[name] if h.id not in review.day.approved_changes)
        why = f" ({head.author}{f': {head.reason}' if head.reason else ''})"
        if name == VOID:
            parts.append(("Voided" if head.fields[name] else "Restored") + why)
        elif before.get(name) == head.fields[name]:
            continue
        elif form.parent and name == form.parent.link:
            parts.append(f"Moved from another {review.forms[form.parent.form].title.lower()}{why}")
        elif name not in form.fields:
            parts.append(f"{name}: now {head.fields[name]}{why}")
        else:
            old, new = (
                shown(form.fields[name], value, form.study) or "blank"
                for value in (before.get(name), head.fields[name])
            )
            parts.append(f"{form.fields[name].label}: {old} → {new}{why}")
    return "; ".join(parts) or "Changed, and changed back."
