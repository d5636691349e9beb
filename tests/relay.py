"""A faulty link on loopback: it passes requests to a real server, and lets a test spoil any of them."""

import http.client
import threading
from contextlib import closing, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import urlsplit


class Request(NamedTuple):
    method: str
    path: str
    body: bytes
    headers: dict


def ask(url, request):
    """The status and the body of a server's answer to exactly this request."""
    with closing(http.client.HTTPConnection(urlsplit(url).netloc, timeout=60)) as connection:
        connection.request(*request)
        response = connection.getresponse()
        return response.status, response.read()


def reply(status, body=b"", headers="", length=None):
    length = len(body) if length is None else length
    return f"HTTP/1.0 {status} X\r\nContent-Length: {length}\r\n{headers}\r\n".encode() + body


class Relay:
    def __init__(self, target):
        self.target = target
        self.faults = {}
        """By path: a function of the request, which gives the pieces of bytes to answer with."""
        self.passed = []
        self.closing = threading.Event()
        relay = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                request = Request(self.command, self.path, body, dict(self.headers))
                with suppress(OSError):
                    for piece in relay.faults.get(self.path, relay.pass_on)(request):
                        self.wfile.write(piece)

            def do_GET(self):
                self.do_POST()

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        self._server.daemon_threads = False
        self._thread = threading.Thread(target=self._server.serve_forever, args=[0.01])
        self.url = f"http://127.0.0.1:{self._server.server_port}"

    def pass_on(self, request):
        self.passed.append(request)
        return [reply(*ask(self.target, request))]

    def lose_reply(self, request):
        self.pass_on(request)
        return []

    def hang(self, request):
        self.closing.wait(60)
        return []

    def trickle(self, opening):
        def fault(request):
            yield opening
            for _ in range(3000):
                if self.closing.wait(0.02):
                    return
                yield b"x"

        return fault

    def bodies(self, path):
        return [request.body for request in self.passed if request.path == path]

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *exception):
        self.closing.set()
        self._server.shutdown()
        self._server.server_close()
        self._thread.join()
