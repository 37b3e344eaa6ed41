import ssl
from http.server import BaseHTTPRequestHandler, HTTPServer
from threading import Thread

import pytest

from collector.api import Api
from collector.config import load
from collector.errors import CollectorError
from quitus import datadir, lan
from tests.collector.brokers import write_file


class Impostor(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(302 if self.path == "/moved" else 200)
        self.send_header("Location", "/")
        self.end_headers()
        self.wfile.write(b'{"items": []}')


def test_a_private_authority_is_trusted_if_named_and_the_token_follows_no_redirect(tmp_path):
    own, tls = lan.prepare(tmp_path, "127.0.0.1"), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(own.certificate, own.key)
    with HTTPServer(("127.0.0.1", 0), Impostor) as server:
        server.socket = tls.wrap_socket(server.socket, server_side=True)
        Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"https://127.0.0.1:{server.server_port}"
        wary = Api(load(write_file(tmp_path, url)).server)
        api = Api(
            load(write_file(tmp_path, url, top=f'ca_file = "{datadir.LAN_AUTHORITY}"')).server
        )
        with pytest.raises(CollectorError, match=r"not trusted.*ca_file"):
            wary.tests()
        assert api.tests() == []
        with pytest.raises(CollectorError, match="answers 302"):
            api.call("/moved")
        with pytest.raises(CollectorError, match="does not answer as Quitus"):
            api.machines()
        server.shutdown()
