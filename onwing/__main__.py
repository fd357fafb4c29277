"""The `onwing` command, and `python -m onwing`."""

from onwing._imports import own_packages


def main() -> None:
    """Run the command line."""
    with own_packages():
        from onwing.cli.commands import app

        app(prog_name="onwing")


if __name__ == "__main__":
    main()
