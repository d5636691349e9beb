"""`fieldapp estimate`: run an estimator."""

from pathlib import Path

import click

from fieldapp.cli.shared import output, tell
from fieldapp.estimators import METHOD_NAMES, Result, find_method
from forms.errors import Refusal
from sync.store import Store


@click.command(epilog=f"Methods: {', '.join(METHOD_NAMES)}.")
@click.argument("method_name", metavar="METHOD")
@click.argument("folder", type=click.Path(path_type=Path), required=False)
@click.option("--store", "location", metavar="STORE", help="Use this store's records instead of a folder.")
@click.option("--year", type=int, metavar="YEAR", help="The store's season. By default, the latest with such records.")
@click.option("--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Override a setting. May be repeated.")
@click.option("--approved-only", is_flag=True, help="Use only the store's approved crew days.")
@click.option(
    "--save-inputs", type=click.Path(path_type=Path), metavar="FOLDER", help="Keep tables that give the same figures."
)
@click.option(
    "--format",
    "format_name",
    type=click.Choice(["table", "csv", "json", "html"], case_sensitive=False),
    default="table",
    show_default=True,
    help="A rounded table, every figure at full precision, or a page to print.",
)
@click.option("--out", type=click.Path(path_type=Path), metavar="FILE", help="Write the result to this file.")
def estimate(
    method_name: str,
    folder: Path | None,
    location: str | None,
    year: int | None,
    assignments: tuple[str, ...],
    approved_only: bool,
    save_inputs: Path | None,
    format_name: str,
    out: Path | None,
) -> None:
    """Run an estimator on a store's records, or on the CSV tables and optional settings.toml in FOLDER."""
    from fieldapp.analysis.folders import read_folder, write_folder
    from fieldapp.analysis.output import render
    from fieldapp.analysis.runs import Run, estimate_from_store
    from fieldapp.analysis.settings import parse_overrides

    method, overrides = find_method(method_name), parse_overrides(assignments)
    run: Run | None = None
    if location is not None and folder is None:
        with Store.open(location) as store:
            run = estimate_from_store(store, method.name, year=year, overrides=overrides, approved_only=approved_only)
        inputs, settings, result, untold = (
            run.inputs,
            run.settings,
            Result(run.result.figures, run.all_notes()),
            run.all_notes(),
        )
    elif folder is not None and location is None:
        if year is not None or approved_only:
            raise Refusal("--year and --approved-only choose among a store's records, so they need --store.")
        given = read_folder(method, folder, overrides)
        # Notes on the files come first, since they often explain a refusal.
        _tell(given.notes)
        inputs, settings, own = given.inputs, given.settings, method.run(given.inputs, given.settings)
        result, untold = Result(own.figures, given.notes + own.notes), own.notes
    else:
        raise Refusal("Give either a FOLDER of input tables or --store STORE, and not both.")

    if save_inputs:
        write_folder(method, save_inputs, inputs, settings)
    if format_name == "html":
        from fieldapp.analysis.report import Section, html_report

        text = html_report(f"Estimate: {method.name}", [Section(method.summary, run or result)])
    else:
        text = render(method.name, result, format_name)
    with output(out) as stream:
        stream.write(text)
    _tell(untold)


def _tell(notes: list[str]) -> None:
    tell(*(f"Note: {note}" for note in notes))
