"""``python -m reservar_xl`` is the ``reservar`` command."""

from reservar_xl.cli import main

if __name__ == "__main__":
    main()
