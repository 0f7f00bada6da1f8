"""Another path to ``estimation.lasso.synthetic``."""

from reservar_xl.estimation.lasso.synthetic import *  # noqa: F403
