"""The command line. Heavy imports wait until a command runs, so that --help is immediate."""

import io
import os
import sys
from pathlib import Path
from typing import Annotated

import typer

from betaframe.errors import CommandError
from betaframe_core.errors import InputError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"betaframe {version('betaframe')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """How likely a jacket or a marine frame is to collapse, and by which mechanism."""


@app.command()
def run(
    study: Annotated[Path, typer.Argument(help="The study file, in YAML or JSON.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where the outputs go.", show_default="STUDY-results")
    ] = None,
    json: Annotated[bool, typer.Option("--json", help="Print the result in place of the summary.")] = False,
    seed: Annotated[int, typer.Option(min=0, max=2**63 - 1, metavar="N", help="The seed of the simulations.")] = 0,
    server: Annotated[str | None, typer.Option(metavar="URL", help="Run on this Betaframe service.")] = None,
) -> None:
    """Run a study, and write result.json and report.html. Exit 0: done. 1: an analysis failed. 2: bad input."""
    from betaframe.running import run_study

    try:
        succeeded = run_study(study, out or Path(f"{study.stem}-results"), seed, server, as_json=json)
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr, flush=True)
        os._exit(130)  # a solver in another thread cannot be stopped, and nothing is left half written
    raise typer.Exit(0 if succeeded else 1)


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="On 127.0.0.1; 0 picks a free one.")] = 8000,
    data: Annotated[Path, typer.Option(metavar="DIR", help="The ledger and the results.")] = Path("betaframe-data"),
    broker: Annotated[str | None, typer.Option(metavar="URL", help="Use this Redis, not the embedded one.")] = None,
) -> None:
    """Start the HTTP API, a broker and the four workers. Ctrl-C stops them all."""
    from betaframe.launcher import serve_until_stopped

    serve_until_stopped(port, data, broker)


@app.command()
def example(
    name: Annotated[str | None, typer.Argument(help="The example to write; without it, they are listed.")] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where to write it.")] = Path(),
) -> None:
    """List the example studies, or write one."""
    from betaframe.examples import list_examples, write_example

    typer.echo(list_examples() if name is None else f"Wrote {write_example(name, out)}")


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a name must not crash a console with a narrow code page
    try:
        app()
    except (InputError, CommandError, OSError) as error:
        for line in str(error).splitlines():
            print(f"error: {line}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else error.exit_code if isinstance(error, CommandError) else 1)
