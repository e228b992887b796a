"""Listens for requests."""

import errno
import os
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn

from wemi.errors import InputError, WemiError
from wemi.site.manifest import MANIFEST_FILE
from wemi.site.serving.application import Application

_SECONDS_TO_FINISH = 2


def serve(
    folder: str | os.PathLike[str] = "build/site",
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    on_ready: Callable[[str], object] | None = None,
) -> None:
    """Serve a site that `build` made, with content negotiation, until the process is interrupted.

    `on_ready` is given the site's URL as soon as requests can be made. Port 0 takes any free port.
    """
    site = Path(folder)
    if not site.is_dir():
        raise InputError("no such folder; `wemi build` makes a site", str(folder))
    if not (site / MANIFEST_FILE).is_file() and not (site / "index.html").is_file():
        raise InputError("this folder is not a built site; `wemi build` makes one", str(folder))
    server = http_server(site)
    with listening(host, port) as listener:
        if on_ready:
            address, bound_port = listener.getsockname()[:2]
            on_ready(f"http://{f'[{address}]' if ':' in address else address}:{bound_port}/")
        server.run([listener])


def http_server(site: Path) -> uvicorn.Server:
    config = uvicorn.Config(
        Application(site),
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_graceful_shutdown=_SECONDS_TO_FINISH,
    )
    return uvicorn.Server(config)


def listening(host: str, port: int) -> socket.socket:
    """Bound here rather than by uvicorn, which would end the process where we raise an error."""
    if not host:
        raise WemiError("the host is empty; 0.0.0.0 listens on every address")
    if port not in range(1 << 16):
        raise WemiError(f"{port} is not a port: those run from 0 to 65535")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host.strip("[]"), port), family=family, backlog=1024)
    except (OSError, UnicodeError, TypeError) as error:
        number = getattr(error, "errno", None)
        reason = os.strerror(number).lower() if number and number > 0 else "the host is not known"
        advice = "; choose another with --port" if number in (errno.EADDRINUSE, errno.EACCES) else ""
        raise WemiError(f"cannot listen on {host}, port {port}: {reason}{advice}") from None
    # Connections inherit this. Without it, a reply on a kept connection waits for an acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
