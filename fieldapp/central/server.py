"""Running the server: where it listens, and whether it encrypts."""

import socket
import sys
import tempfile
import threading
from pathlib import Path
from typing import Self

import uvicorn

from fieldapp.central.routes import create_app
from forms.errors import Refusal
from sync.files import reason_of
from sync.store import Store
from sync.transport.addresses import is_loopback

DEFAULT_PORT = 8765


class Server:
    """Plain HTTP on loopback or behind a declared proxy. Anywhere else, TLS with the store's own certificate."""

    def __init__(
        self,
        location: str | Path,
        host: str = "127.0.0.1",
        port: int = 0,
        *,
        tls: bool = False,
        behind_proxy: bool = False,
        share_port: bool = False,
    ) -> None:
        with Store.open(location) as store:
            if not store.is_central:
                raise Refusal(f"Only the central store can be served, and this is the store of {store.name}.")
            with store.transaction():  # A store that cannot be written is refused now, not at the first request.
                pem = store.setting("tls_key_and_certificate")
        encrypted = tls or not (is_loopback(host) or behind_proxy)
        with tempfile.TemporaryDirectory() as folder:
            # The ssl module reads a key only from a file, which is gone as soon as it is loaded.
            certificate = Path(folder, "server.pem")
            if encrypted:
                certificate.write_text(pem, encoding="ascii")
            config = uvicorn.Config(
                create_app(str(location)),
                ssl_certfile=certificate if encrypted else None,
                log_config=None,
                access_log=False,
                proxy_headers=False,
                timeout_graceful_shutdown=10,
            )
            config.load()
        self._server = uvicorn.Server(config)
        self._socket = _listen(host, port, share_port)
        self.port: int = self._socket.getsockname()[1]
        self.url = f"{'https' if encrypted else 'http'}://{f'[{host}]' if ':' in host else host}:{self.port}"
        self._thread = threading.Thread(target=self.run, name="server", daemon=True)

    def run(self) -> None:
        """Serve until stopped, or until Ctrl+C."""
        with self._socket:
            self._server.run([self._socket])

    def start(self) -> Self:
        """Serve in the background. The port already takes connections."""
        self._thread.start()
        return self

    def stop(self) -> None:
        self._server.should_exit = True
        self._thread.join()

    def __enter__(self) -> Self:
        return self.start()

    def __exit__(self, *exception: object) -> None:
        self.stop()


def _listen(host: str, port: int, shared: bool) -> socket.socket:
    if shared and sys.platform != "linux":
        raise Refusal("Only Linux shares a port between processes. Give each its own port, behind a proxy.")
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=2048, reuse_port=shared
        )
    except (OSError, UnicodeError) as error:
        reason = reason_of(error).partition(" (while")[0] if isinstance(error, OSError) else "that is not an address"
        raise Refusal(f"The server cannot listen on {host}, port {port}: {reason}.") from None
    # Connections inherit this. Without it, every small answer waits 40 ms for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
