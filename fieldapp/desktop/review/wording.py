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
    if changed := len(review.since_approval) + review.moved_away:
        words = "Reopened." if day.state is State.OPEN else words
        words += f" Since it was approved, {counted(changed, 'record has', 'records have')} changed or moved."
    text = " ".join(filter(None, (words, day.comment, review.missing and f"{review.missing}.")))
    return (
        text,
        "warning"
        if changed or review.missing or day.state is State.RETURNED
        else "good"
        if day.state is State.APPROVED
        else "info",
    )


def change_since(review: DayReview, form_name: str, id: str) -> str:
    """What happened to one record after its day was approved."""
    record, form = review.merged[id], review.forms[form_name]
    approved = [change for change in record.applied if change.id in review.day.approved_changes]
    if not approved and not any(change.replaces for change in record.applied):
        return f"Added by {record.applied[0].author} after the approval."
    before = {name: value for change in approved for name, value in change.fields.items()}
    parts = []
    for name in sorted(review.since_approval[id]):
        head = next(h for h in record.heads[name] if h.id not in review.day.approved_changes)
        why = f" ({head.author}{f': {head.reason}' if head.reason else ''})"
        if name == VOID:
            parts.append(("Voided" if head.fields[name] else "Restored") + why)
        elif name in form.fields and head.replaces and before.get(name) != head.fields[name]:
            old, new = (
                shown(form.fields[name], value, form.study) or "blank"
                for value in (before.get(name), head.fields[name])
            )
            parts.append(f"{form.fields[name].label}: {f'{old} → ' if approved else 'now '}{new}{why}")
    return "; ".join(parts) or "Changed, and changed back."
