"""ReserVar XL: unpaid claim distributions that include model error.

>>> import reservar_xl as rx
>>> paid = rx.Triangle([[100, 150, 165], [200, 320, None], [300, None, None]])
>>> models = {"Mack": rx.mack(paid).simulate(), "ODP": rx.odp_bootstrap(paid)}
>>> rx.blend(models, {"Mack": 0.5, "ODP": 0.5}).values.shape
(10000, 3)
"""

from reservar_xl.blending.blend import blend
from reservar_xl.blending.model_matrix import model_matrix
from reservar_xl.blending.model_tying import tie_models
from reservar_xl.blending.rank_tying import rank_matrix, rank_tie
from reservar_xl.blending.result import Blend
from reservar_xl.blending.scaling import replicate, scale
from reservar_xl.blending.smoothing import smooth, smoothing_changes
from reservar_xl.core.errors import FileError, InputError, ModelError, ReservarError
from reservar_xl.core.simulations import Simulations
from reservar_xl.core.triangle import Triangle
from reservar_xl.core.version import __version__
from reservar_xl.measures.percentiles import percentiles, tvar
from reservar_xl.models.basis import to_unpaid
from reservar_xl.models.fit import Fit
from reservar_xl.models.mack import mack
from reservar_xl.models.odp_bootstrap import odp_bootstrap
from reservar_xl.models.pasted import pasted
from reservar_xl.models.practical import practical
from reservar_xl.reading.triangles import read_triangle
from reservar_xl.study.defaults import recommended

__all__ = [
    "Blend",
    "FileError",
    "Fit",
    "InputError",
    "ModelError",
    "ReservarError",
    "Simulations",
    "Triangle",
    "__version__",
    "blend",
    "mack",
    "model_matrix",
    "odp_bootstrap",
    "pasted",
    "percentiles",
    "practical",
    "rank_matrix",
    "rank_tie",
    "read_triangle",
    "recommended",
    "replicate",
    "scale",
    "smooth",
    "smoothing_changes",
    "tie_models",
    "to_unpaid",
    "tvar",
]
