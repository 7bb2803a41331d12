"""A webhook on loopback."""

import json
import threading
from contextlib import contextmanager
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


@dataclass
class Webhook:
    """It gives the statuses in `refusals` first, and then takes what is posted.

    While it `hangs`, it answers nothing. A redirect leads to a page that anyone can GET.
    """

    url: str = ""
    refusals: list = field(default_factory=list)
    posted: list = field(default_factory=list)
    hangs: bool = False


@contextmanager
def receiving():
    webhook, closing = Webhook(), threading.Event()

    class Receiver(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(200)
            self.end_headers()

        def do_POST(self):
            if webhook.hangs:
                closing.wait()
                return
            body = self.rfile.read(int(self.headers["Content-Length"]))
            # Teams' limit on a message.
            if self.headers["Content-Type"] != "application/json" or len(body) > 28_000:
                self.send_response(400)
            elif webhook.refusals:
                self.send_response(webhook.refusals.pop(0))
                self.send_header("Location", "/welcome")
            else:
                webhook.posted.append(json.loads(body))
                self.send_response(200)
            self.end_headers()

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Receiver) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        webhook.url = f"http://127.0.0.1:{server.server_port}/secret"
        try:
            yield webhook
        finally:
            closing.set()
            server.shutdown()
