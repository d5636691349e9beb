"""Commands that move batches between stores."""

import gc
import json
import logging
from pathlib import Path

import click

from fieldapp.cli.shared import FILE, on_store, tell
from forms.errors import Refusal
from forms.wording import counted
from sync.store import Store


@click.command("sync")
@on_store
@click.option("--folder", type=click.Path(path_type=Path), help="A USB stick or a shared drive.")
@click.option("--bundle", type=FILE, help="Merge a file that `fieldapp bundle` wrote.")
@click.option("--url", help="The server's address. By default, the one in the set-up file.")
@click.option("--send-only", is_flag=True, help="On a costly link, leave other crews' records on the server.")
def sync_command(store: Store, folder: Path | None, bundle: Path | None, url: str | None, send_only: bool) -> None:
    """Exchange the batches that the other side lacks."""
    if sum(map(bool, (folder, bundle, url or send_only))) > 1:
        raise Refusal("Sync one way at a time: with --folder, with --bundle, or with the server.")
    # A merge makes many short-lived objects and no cycles, so frequent collection only costs a tenth of its time.
    gc.set_threshold(100_000)
    if folder:
        from sync.transport.folder import sync_folder

        outcome = sync_folder(store, folder)
    elif bundle:
        from sync.transport.bundle import merge_bundle

        outcome = merge_bundle(store, bundle)
    else:
        from sync.transport.client import sync_server

        outcome = sync_server(store, url, send_only=send_only)
    tell(*outcome.notes, *outcome.summary())
    if outcome.problems:
        raise Refusal("\n".join(outcome.problems))


@click.command()
@on_store
@click.argument("file", type=FILE)
@click.option("--everything", is_flag=True, help="Every open season, not only what is undelivered.")
def bundle(store: Store, file: Path, everything: bool) -> None:
    """Write batches and receipts into one file, to send by e-mail."""
    from sync.transport.bundle import write_bundle

    outcome = write_bundle(store, file, everything=everything)
    batches = counted(outcome.sent, "batch", "batches")
    tell(f"Wrote {batches} to {file}. At the other end, run: fieldapp sync STORE --bundle {file.name}")
    if outcome.problems:
        raise Refusal("\n".join(outcome.problems))


@click.command()
@click.argument("location", metavar="STORE")
@click.option("--host", default="127.0.0.1", show_default=True, help="0.0.0.0 serves every network, with TLS.")
@click.option("--port", type=click.IntRange(0, 65535), default=8765, show_default=True, help="0 takes any free port.")
@click.option("--tls", is_flag=True, help="Use TLS on loopback too.")
@click.option("--behind-proxy", is_flag=True, help="A proxy in front does the TLS, so speak plain HTTP.")
@click.option("--share-port", is_flag=True, help="Let several server processes listen on this port. Linux only.")
@click.option("--describe", is_flag=True, help="Print the OpenAPI description and stop.")
def serve(location: str, host: str, port: int, tls: bool, behind_proxy: bool, share_port: bool, describe: bool) -> None:
    """Run the central server until Ctrl+C."""
    from fieldapp.central.routes import create_app
    from fieldapp.central.server import Server
    from fieldapp.support_log import start_logging

    if describe:
        click.echo(json.dumps(create_app(location).openapi(), indent=2))
        return
    server = Server(location, host, port, tls=tls, behind_proxy=behind_proxy, share_port=share_port)
    start_logging()
    logging.getLogger().addHandler(_Terminal(logging.WARNING))
    tell(f"Serving at {server.url}. Ctrl+C stops it.")
    try:
        server.run()
    except KeyboardInterrupt:
        tell("Stopped.")


class _Terminal(logging.Handler):
    """One line for each trouble. The details go to the log file."""

    def emit(self, record: logging.LogRecord) -> None:
        tell(*record.getMessage().strip().splitlines()[-1:])
