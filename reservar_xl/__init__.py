"""ReserVar XL: unpaid claim distributions that include model error.

>>> import reservar_xl as rx
>>> paid = rx.Triangle([[100, 150, 165], [200, 320, None], [300, None, None]])
>>> models = {"Mack": rx.mack(paid).simulate(), "ODP": rx.odp_bootstrap(paid)}
>>> rx.blend(models, {"Mack": 0.5, "ODP": 0.5}).values.shape
(10000, 3)
"""

import lazy_loader

# The public names are listed in __init__.pyi. Each is imported when it is first used.
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    public = _load(name)
    if getattr(public, "__module__", "").startswith(__name__):  # not the version, nor a type alias
        from reservar_xl.core.docstrings import document

        document(public)
    return public
