"""Where the `ucsolve` command begins. Ctrl-C ends it quietly, even while the rest is being imported."""

import sys


def main() -> int:
    try:
        from uccuts import cli

        return cli.main()
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130


if __name__ == "__main__":
    raise SystemExit(main())
