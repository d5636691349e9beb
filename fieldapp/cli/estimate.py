"""`fieldapp estimate`: run an estimator."""

from pathlib import Path

import click

from fieldapp.estimators import METHOD_NAMES, find_method
from forms.errors import Refusal


@click.command(epilog=f"Methods: {', '.join(METHOD_NAMES)}.")
@click.argument("method_name", metavar="METHOD")
@click.argument("folder", type=click.Path(path_type=Path))
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["table", "csv", "json"], case_sensitive=False),
    default="table",
    show_default=True,
    help="A rounded table, or every figure at full precision.",
)
@click.option("--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Override a setting. May be repeated.")
@click.option("--out", type=click.Path(path_type=Path), metavar="FILE", help="Write the result to this file.")
def estimate(method_name: str, folder: Path, format_name: str, assignments: tuple[str, ...], out: Path | None) -> None:
    """Run an estimator on the CSV tables and optional settings.toml in FOLDER."""
    from fieldapp.analysis.folders import read_folder
    from fieldapp.analysis.output import render
    from fieldapp.analysis.settings import parse_overrides
    from fieldapp.estimators import Result

    method = find_method(method_name)
    given = read_folder(method, folder, parse_overrides(assignments))
    # Notes on the files come first, since they often explain a refusal.
    _tell(given.notes)
    result = method.run(given.inputs, given.settings)
    _deliver(render(method.name, Result(result.figures, given.notes + result.notes), format_name), out)
    _tell(result.notes)


def _tell(notes: list[str]) -> None:
    for note in notes:
        click.echo(f"Note: {note}", err=True)


def _deliver(text: str, out: Path | None) -> None:
    if out is None:
        click.echo(text, nl=False)
        return
    try:
        out.write_text(text, encoding="utf-8")
    except OSError as error:
        raise Refusal(f"Cannot write {out}: {error.strerror}.") from None
