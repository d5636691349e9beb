"""How often each rule is overridden, so that a noisy limit gets mended."""

from fieldapp.desktop.review.desk_page import DeskPage
from fieldapp.desktop.session import Session
from fieldapp.desktop.widgets.basics import Label
from fieldapp.desktop.widgets.flow import Row
from fieldapp.desktop.widgets.table import Cell, Table
from sync.review.season import RuleUse, rule_use

_NOISY_RATE, _NOISY_COUNT = 0.05, 5


class RulesPage(DeskPage):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.season, self.table = self.season_choice(), Table("Rules")
        self.season.edited.connect(self.entered)
        about = (
            "The rate is the share of a form's records on which someone confirmed or accepted the warning. "
            f"Above {_NOISY_RATE:.0%}, crews learn to ignore it: ask the office to widen that limit in the study."
        )
        self.lay_out(Row(self.season), Label(about, "quiet"), (self.table, 1), self.job)

    def entered(self) -> None:
        year = int(self.season.value())
        self.job.run(lambda store, progress: rule_use(store, year, progress), self._show)

    def _show(self, uses: list[RuleUse]) -> None:
        def row(use: RuleUse) -> tuple[object, ...]:
            is_noisy = use.override_rate > _NOISY_RATE and use.overridden >= _NOISY_COUNT
            rate = Cell(f"{use.override_rate:.1%}", use.override_rate, "warning" if is_noisy else None)
            title = self.session.records.forms[use.form].title
            return (
                title,
                use.rule.replace("_", " ").capitalize(),
                use.records,
                use.raised,
                use.overridden,
                rate,
                use.example,
            )

        columns = ("Form", "Rule", "Records", "Raised", "Overridden", "Rate", "For example")
        self.table.fill(columns, (((use.form, use.rule), row(use)) for use in uses))
        self.job.message.say("" if uses else "No saved record of this season raises a rule.")
