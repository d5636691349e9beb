"""`fieldapp estimate`, `report` and `runs`: estimates, the season's report, and the runs that a store keeps."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fieldapp.cli.shared import FILE, on_store, output, shown_progress, tell, user_name, user_option, write_bytes
from fieldapp.estimators import METHOD_NAMES, Method, find_method
from forms.errors import Refusal
from forms.tables import write_csv
from sync.store import Store

if TYPE_CHECKING:
    from fieldapp.analysis.runs import Run

_RUN_FORMATS = ("table", "csv", "json", "html", "xlsx")
_FOLDER = click.Path(path_type=Path)
_approved_option = click.option("--approved-only", is_flag=True, help="Use only the store's approved crew days.")
_server_option = click.option("--on-server", is_flag=True, help="Have the server do it, with the central store's data.")
_out_option = click.option("--out", type=FILE, metavar="FILE", help="Write the result to this file.")
_save_option = click.option(
    "--save-inputs", type=_FOLDER, metavar="FOLDER", help="Keep tables that give these figures."
)
_draws_option = click.option(
    "--save-draws", type=FILE, metavar="FILE", help="Keep a sampled method's draws, for ArviZ."
)


def _format_option(*formats: str) -> Callable[[Any], Any]:
    explained = f"By default, what the ending of --out says, or else {formats[0]}."
    return click.option("--format", "format_name", type=click.Choice(formats, case_sensitive=False), help=explained)


def _chosen_format(given: str | None, out: Path | None, *formats: str) -> str:
    ending = out.suffix.lower().removeprefix(".") if out else ""
    return given or (ending if ending in formats else formats[0])


@click.command(epilog=f"Methods: {', '.join(METHOD_NAMES)}.", add_help_option=False)
@click.argument("method_name", metavar="METHOD", required=False)
@click.argument("folder", type=_FOLDER, required=False)
@click.option("--store", "location", metavar="STORE", help="Use this store's records instead of a folder.")
@click.option("--year", type=int, metavar="YEAR", help="The store's season. By default, the latest with such records.")
@click.option("--set", "assignments", multiple=True, metavar="KEY=VALUE", help="Override a setting. May be repeated.")
@_approved_option
@_server_option
@_save_option
@_draws_option
@click.option("--example", type=_FOLDER, metavar="FOLDER", help="Only write a working input folder to start from.")
@_format_option(*_RUN_FORMATS)
@_out_option
@user_option
@click.option("--help", "wants_help", is_flag=True, help="Show this message. After a METHOD, describe its tables too.")
def estimate(
    method_name: str | None,
    folder: Path | None,
    location: str | None,
    year: int | None,
    assignments: tuple[str, ...],
    approved_only: bool,
    on_server: bool,
    save_inputs: Path | None,
    save_draws: Path | None,
    example: Path | None,
    format_name: str | None,
    out: Path | None,
    user: str | None,
    wants_help: bool,
) -> None:
    """Run an estimator on a store's records, or on the CSV tables and optional settings.toml in FOLDER."""
    if wants_help:
        _help(method_name)
        return
    if method_name is None:
        raise click.UsageError(f"Name a METHOD: {', '.join(METHOD_NAMES)}.")
    if example:
        from fieldapp.analysis.help import write_example

        source = write_example(find_method(method_name), example)
        tell(source, f'Wrote the example. Run it with: fieldapp estimate {method_name} "{example}"')
        return

    from fieldapp.analysis.settings import parse_overrides

    overrides = parse_overrides(assignments)
    _check_outputs(find_method(method_name), out, save_draws, on_server=on_server)
    if location is not None and folder is None:
        from fieldapp.analysis.asking import EstimateRequest, answer_estimate

        request = EstimateRequest(method=method_name, year=year, settings=overrides, approved_only=approved_only)
        with Store.open(location, user_name(user)) as store, shown_progress() as progress:
            run = answer_estimate(store, request, progress, on_server=on_server)
        told: list[str] = []
    elif folder is not None and location is None:
        if year is not None or approved_only or on_server:
            raise Refusal("--year, --approved-only and --on-server are about a store's records, so they need --store.")
        run, told = _from_folder(method_name, folder, overrides)
    else:
        raise Refusal("Give either a FOLDER of input tables or --store STORE, and not both.")
    _give(run, _chosen_format(format_name, out, *_RUN_FORMATS), out, save_inputs, save_draws, told)


@click.command()
@on_store
@click.option("--year", type=int, metavar="YEAR", help="The season. By default, the latest with any records.")
@_approved_option
@_server_option
@_format_option("html", "xlsx", "table")
@_out_option
def report(
    store: Store, year: int | None, approved_only: bool, on_server: bool, format_name: str | None, out: Path | None
) -> None:
    """Write everything that a season's data support in one document, starting with the escapement goal."""
    from fieldapp.analysis.asking import ReportRequest, answer_report

    chosen = _chosen_format(format_name, out, "html", "xlsx", "table")
    request = ReportRequest.model_validate({"year": year, "approved_only": approved_only, "format": chosen})
    with shown_progress() as progress:
        content = answer_report(store, request, progress, on_server=on_server)
    write_bytes(out, content, chosen)
    if out:
        tell(f"Wrote {out}.")


@click.command()
@on_store
@click.option("--show", metavar="ID", help="Give this run's figures as they were kept.")
@click.option("--repeat", metavar="ID", help="Estimate again from this run's own inputs and settings.")
@click.option("--compare", nargs=2, metavar="ID ID", help="Say what differs between two runs of one method.")
@_save_option
@_draws_option
@_format_option(*_RUN_FORMATS)
@_out_option
def runs(
    store: Store,
    show: str | None,
    repeat: str | None,
    compare: tuple[str, str] | None,
    save_inputs: Path | None,
    save_draws: Path | None,
    format_name: str | None,
    out: Path | None,
) -> None:
    """List the runs that the store keeps, as CSV, or show, repeat or compare them."""
    from fieldapp.analysis.kept_runs import KeptRun, kept_run, kept_runs, repeated

    chosen, id = _chosen_format(format_name, out, *_RUN_FORMATS), show or repeat
    if sum(map(bool, (show, repeat, compare))) > 1:
        raise Refusal("Give only one of --show, --repeat and --compare.")
    if save_inputs and not id:
        raise Refusal("--save-inputs needs a run. Name one with --show.")
    if save_draws and not repeat:
        raise Refusal("A kept run holds its seed, and not its draws. Use --repeat with --save-draws.")
    if id:
        run = kept_run(store, id)
        _check_outputs(run.method, out, save_draws)
        with shown_progress() as progress:
            run = repeated(run, progress) if repeat else run
        _give(run, chosen, out, save_inputs, save_draws, [])
    elif compare:
        from fieldapp.analysis.formats import report_file
        from fieldapp.analysis.reports.comparison import comparison

        if chosen in ("csv", "json"):
            raise Refusal(f"A comparison is a table, html or xlsx. For {chosen}, use --show on each run.")
        compared = comparison(*(kept_run(store, id) for id in compare))
        write_bytes(out, report_file(compared, chosen), chosen)
        _tell(compared.sections[0].notes)
    else:
        with output(out) as stream:
            write_csv(stream, KeptRun._fields, kept_runs(store))


def _help(method_name: str | None) -> None:
    click.echo(click.get_current_context().get_help())
    if method_name:
        from fieldapp.analysis.help import described

        click.echo(f"\n{described(find_method(method_name))}")


def _from_folder(method_name: str, folder: Path, overrides: dict[str, str]) -> tuple["Run", list[str]]:
    """The run, and the notes that have been told already."""
    from fieldapp.analysis.folders import read_folder
    from fieldapp.analysis.runs import Run

    method = find_method(method_name)
    given = read_folder(method, folder, overrides)
    # Notes on the files come first, since they often explain a refusal.
    _tell(given.notes)
    with shown_progress() as progress:
        own = method.run(given.inputs, given.settings, progress)
    return Run(method, given.inputs, given.settings, replace(own, notes=given.notes + own.notes)), given.notes


def _check_outputs(method: Method[Any, Any], out: Path | None, draws: Path | None, *, on_server: bool = False) -> None:
    """Before a long run, not after it."""
    if draws and (on_server or not method.is_sampled):
        raise Refusal("--save-draws is for a sampled method, such as ssart, that runs on this computer.")
    if draws:
        from fieldapp.analysis.draws import check_writer

        check_writer()
    for path in filter(None, (out, draws) if method.is_sampled else ()):
        if not path.parent.is_dir():
            raise Refusal(f"Cannot write {path}: there is no folder {path.parent}.")


def _give(
    run: "Run", format_name: str, out: Path | None, save_inputs: Path | None, save_draws: Path | None, told: list[str]
) -> None:
    from fieldapp.analysis.folders import write_folder
    from fieldapp.analysis.formats import run_file

    if save_inputs:
        write_folder(run.method, save_inputs, run.inputs, run.settings)
    if save_draws:
        from fieldapp.analysis.draws import draws_file

        write_bytes(save_draws, draws_file(run.result), "nc")
    write_bytes(out, run_file(run, format_name), format_name)
    _tell([note for note in run.all_notes() if note not in told])


def _tell(notes: list[str]) -> None:
    tell(*(f"Note: {note}" for note in notes))
