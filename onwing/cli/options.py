"""What several commands take."""

from pathlib import Path
from typing import Annotated

import typer

HERE = Path()
SiteFolder = Annotated[
    Path, typer.Argument(metavar="[SITE]", help="The site's folder. Default: the current one.", show_default=False)
]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
