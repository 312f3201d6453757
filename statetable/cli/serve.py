from __future__ import annotations

import json
import signal
from contextlib import suppress
from typing import Any

import click

import statetable
from statetable.cli.options import exit_2_on_failure
from statetable.cli.printing import echo
from statetable.locale import LANGUAGES, say


@click.command(short_help="Open the page in a browser.")
@click.argument("folder", required=False)
@click.option("--lab", is_flag=True, help="Let the class in. The lab is kept in FOLDER.")
@click.option("--host", metavar="ADDRESS", help="With --lab: listen on this IP address only.")
@click.option("--url", metavar="ADDRESS", help="With --lab: the address of a proxy in front.")
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="0 picks a free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@click.option(
    "--lang",
    type=click.Choice(LANGUAGES),
    envvar="STATETABLE_LANG",
    help="Language of the page, in place of the browser's.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def serve(as_json: bool, lang: str | None, **options: Any) -> None:
    """Solve, check and grade in a browser, until you stop the program.

    The first line that is printed has your address. Its secret opens everything: keep it private.
    """
    with (
        exit_2_on_failure(lang or "en", as_json),
        statetable.serve(lang=lang, wait=False, **options) as server,
        suppress(KeyboardInterrupt),  # it may come before `wait` has begun
    ):
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # stop as tidily as on Ctrl-C
        if as_json:
            click.echo(json.dumps(server.to_dict()))
        else:
            echo(say(lang or "en", "page.your_address", url=server.url))
            echo(say(lang or "en", "page.keep_open"))
            if server.class_url:
                echo(say(lang or "en", "lab.class_address", url=server.class_url))
                echo(say(lang or "en", "lab.plain_http"))
        server.wait()
