"""Runs `wemi serve`, Apache and nginx on loopback, and asks them things."""

import os
import socket
import subprocess
import threading
import time
from contextlib import closing, contextmanager
from dataclasses import dataclass
from functools import partial
from http.client import HTTPConnection
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urljoin, urlsplit

from wemi.site.server import http_server, listening_socket

APACHE_MODULES = "mpm_prefork authz_core dir mime rewrite headers filter deflate negotiation autoindex"
APACHE = """
ServerName 127.0.0.1
Listen 127.0.0.1:{port}
ServerRoot {work}
DefaultRuntimeDir {work}
PidFile pid
ErrorLog errors
{modules}
User #65534
Group #65534
TypesConfig /dev/null
AddLanguage es .es
DocumentRoot {root}
<Directory {root}>
    Options FollowSymLinks Indexes MultiViews
    AllowOverride All
</Directory>
"""
NGINX = """
daemon off;
master_process off;
pid {work}/pid;
events {{}}
http {{
    access_log off;
    client_body_temp_path {work}; proxy_temp_path {work}; fastcgi_temp_path {work};
    uwsgi_temp_path {work}; scgi_temp_path {work};
    server {{ listen 127.0.0.1:{port}; root {root}; include "{snippet}"; }}
}}
"""


@dataclass
class Server:
    url: str
    """Where the site stands."""

    def ask(self, path, accept=None, method="GET", **headers):
        """The response, with its `body` read and its `target` resolved. The path is sent as it is."""
        parts = urlsplit(self.url)
        sent = {name.replace("_", "-"): value for name, value in headers.items()}
        with closing(HTTPConnection(parts.netloc, timeout=30)) as connection:
            connection.request(
                method, parts.path + path, headers=sent if accept is None else {**sent, "Accept": accept}
            )
            response = connection.getresponse()
            response.body = response.read()
        location = response.headers["Location"]
        response.target = location and urljoin(self.url + path, location).removeprefix(self.url)
        return response


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


@contextmanager
def wemi_server(site):
    server = http_server(site)
    with listening_socket("127.0.0.1", 0) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        thread = threading.Thread(target=server.run, args=[[listener]])
        thread.start()
        try:
            yield Server(url)
        finally:
            server.should_exit = True
            thread.join()


@contextmanager
def static_host(root):
    """A server that knows nothing but files."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=root)) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield Server(f"http://127.0.0.1:{server.server_port}/")
        finally:
            server.shutdown()


@contextmanager
def apache(root, base, work):
    port = free_port()
    folder = _packages() / "usr/lib/apache2/modules"
    modules = "\n".join(f"LoadModule {name}_module {folder}/mod_{name}.so" for name in APACHE_MODULES.split())
    (work / "conf").write_text(APACHE.format(port=port, work=work, root=root, modules=modules))
    with _running(["apache2", "-X", "-f", work / "conf"], port, work):
        yield Server(f"http://127.0.0.1:{port}/{base}")


@contextmanager
def nginx(root, base, work):
    port = free_port()
    snippet = root / base / "deploy/nginx.conf"
    (work / "conf").write_text(NGINX.format(port=port, work=work, root=root, snippet=snippet))
    with _running(["nginx", "-p", work, "-e", work / "errors", "-c", work / "conf"], port, work):
        yield Server(f"http://127.0.0.1:{port}/{base}")


def _packages():
    """Where .ci/web-servers has unpacked them."""
    return Path(os.environ.get("WEMI_WEB_SERVERS", ".venv/web-servers")).resolve()


@contextmanager
def _running(command, port, work):
    libraries = os.pathsep.join(map(str, _packages().glob("usr/lib/*-linux-*")))
    program = _packages() / "usr/sbin" / command[0]
    environment = os.environ | {"LD_LIBRARY_PATH": libraries}
    # In a session of its own, since Apache signals its whole process group as it stops.
    with subprocess.Popen([program, *command[1:]], env=environment, start_new_session=True) as process:
        try:
            for _ in range(600):
                assert process.poll() is None, f"{program} has stopped; see {work}/errors"
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.05)
            yield
        finally:
            process.kill()
