"""The `fieldapp` command."""

import io
import os
import sys
from importlib import import_module
from pathlib import Path

import click

from forms.errors import Refusal

__all__ = ["main"]

# Each command's module is imported only when it is run, so that a tablet's start pays for none of the others.
_MODULES = {
    "start": ("open",),
    "demo": ("demo",),
    "stores": ("init", "enroll", "status", "backup", "check", "rebuild", "move"),
    "importing": ("import", "imports"),
    "records": ("edit", "void", "restore", "history"),
    "exporting": ("export", "archive"),
    "loading": ("load", "loads"),
    "syncing": ("sync", "bundle", "serve"),
    "governing": ("devices", "revoke", "batches", "held", "season"),
    "studies": ("study",),
    "review": ("flags", "days", "day", "accept", "rules", "pin"),
    "estimate": ("estimate", "report", "runs"),
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in _MODULES.values() for name in names]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        for module, names in _MODULES.items():
            if cmd_name in names:
                members = vars(import_module(f"{__name__}.{module}")).values()
                return next(m for m in members if isinstance(m, click.Command) and m.name == cmd_name)
        return None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        word = args[0]
        if word not in self.list_commands(ctx) and (Path(word).exists() or not word.replace("-", "").isalpha()):
            args = ["open", *args]
        return super().resolve_command(ctx, args)


@click.group(cls=_Commands, invoke_without_command=True, subcommand_metavar="[STORE | COMMAND [ARGS]...]")
@click.version_option(package_name="fieldapp")
@click.option("--user", metavar="NAME", help="Who is making changes. The login name by default.")
@click.pass_context
def cli(context: click.Context, user: str | None) -> None:
    """Offline fisheries data collection, sync and estimates. With no command, opens the desktop app."""
    context.obj = user
    if context.invoked_subcommand is None:
        from fieldapp.cli.start import open_app

        context.invoke(open_app)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe would otherwise use a legacy code page, which cannot hold every name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        try:
            cli(prog_name="fieldapp")
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except Refusal as refusal:
        _fail(str(refusal))
    except OSError as error:
        from sync.files import reason_of

        # Output that could not be written would fail again, noisily, as Python exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
        _fail(f"{error.filename or 'The output'} could not be used: {reason_of(error)}.")
    except Exception as error:  # noqa: BLE001
        from fieldapp.support_log import report_bug

        _fail(report_bug(error))


def _fail(message: str) -> None:
    click.echo(message, err=True)
    sys.exit(1)
