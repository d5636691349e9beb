"""`fieldapp demo`: the whole path on example data."""

from pathlib import Path

import click


@click.command()
@click.argument("folder", type=click.Path(path_type=Path), required=False)
@click.option(
    "--open", "then_open", is_flag=True, help="Open the app on the last run's first tablet. Run only if need be."
)
@click.pass_context
def demo(context: click.Context, folder: Path | None, then_open: bool) -> None:
    """Go from two tablets to an estimate, on example data.

    The stores and the report go in FOLDER, or in the app's data folder. Nothing already there is changed.
    """
    from fieldapp.cli.shared import tell
    from fieldapp.cli.start import open_app
    from fieldapp.demo import latest_demonstration, run_demonstration

    run = (latest_demonstration(folder) if then_open else None) or run_demonstration(folder, tell)
    click.echo(run.summary.read_text(encoding="utf-8", errors="replace"))
    places = {
        "Report": run.report,
        "Central store": run.central,
        "Tablet 1": run.tablets[0],
        "Tablet 2": run.tablets[1],
    }
    for name, path in places.items():
        click.echo(f"{name + ':':<15}{path}")
    if then_open:
        context.invoke(open_app, location=str(run.tablets[0]))
