"""`wemi serve`."""

from contextlib import suppress

import click

from wemi.text import printable


@click.command("serve")
@click.argument("folder", metavar="[DIR]", default="build/site", type=click.Path(readable=False))
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", default=8000, show_default=True, type=int, help="0 takes any free port.")
def command(folder: str, host: str, port: int) -> None:
    """Serve a built site with content negotiation.

    An IRI's path redirects to the page or the RDF file that the Accept header asks for. DIR is build/site
    unless another is given.

    \b
    Example:
      wemi serve --port 8000
      curl -L -H "Accept: text/turtle" http://127.0.0.1:8000/ns/lrm/lrmoo/F1_Work
    """
    from wemi.site.api import serve

    def announce(url: str) -> None:
        click.echo(f"Serving {printable(folder)} at {url} (Ctrl-C stops)")

    with suppress(KeyboardInterrupt):
        serve(folder, host=host, port=port, on_ready=announce)
