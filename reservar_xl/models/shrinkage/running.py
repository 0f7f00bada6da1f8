"""Another path to ``estimation.lasso.chosen_runner``."""

from reservar_xl.estimation.lasso.chosen_runner import *  # noqa: F403
