"""The path by which programs import the runner, which is in ``parallel/``."""

from reservar_xl.core.parallel.runner import *  # noqa: F403
