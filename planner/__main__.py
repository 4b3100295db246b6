from planner.cli.interrupts import stopping_quietly


def main() -> None:
    # Loading the commands takes long enough for Ctrl-C to fall into it.
    with stopping_quietly():
        from planner.cli import app

    app.main()


if __name__ == "__main__":
    main()
