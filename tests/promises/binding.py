"""Whether every call that bound to a released signature still binds, and means the same."""

PLACED = ("positional_only", "positional_or_keyword")
NAMED = ("positional_or_keyword", "keyword_only")


def broken_calls(old, new, keywords=(), still_taken=lambda: ()):
    """What ``new`` breaks of ``old``. Both are lists from ``surface.arguments``.

    ``keywords`` are those that the old ``**options`` took, and ``still_taken`` gives the new's.

    >>> old = ["paid positional_or_keyword", "options var_keyword"]
    >>> list(broken_calls(old, ["paid positional_or_keyword", "tail keyword_only None"], ["tail"]))
    []
    >>> list(broken_calls(old, ["paid keyword_only"], ["tail"]))
    ['paid is no longer argument 1', 'tail is no longer a keyword']
    """
    old, new = _parsed(old), _parsed(new)
    places = [name for name, (kind, _) in new.items() if kind in PLACED]
    is_open = any(kind == "var_keyword" for kind, _ in new.values())
    for at, (name, (kind, default)) in enumerate(old.items()):
        if kind in PLACED and places[at : at + 1] != [name]:
            yield f"{name} is no longer argument {at + 1}"
        if default and name in new and not _same_default(default, new[name][1]):
            yield f"the default of {name} was {default}, and is {new[name][1]}"
    for name in (*(name for name, (kind, _) in old.items() if kind in NAMED), *keywords):
        is_named = name in new and new[name][0] in NAMED
        if not (is_named or (is_open and name in still_taken())):
            yield f"{name} is no longer a keyword"
    for name, (kind, default) in new.items():
        if not (default or name in old or kind.startswith("var_")):
            yield f"{name} is new, and has no default"


def _same_default(old, new):
    """An object's default is listed as "...", and any default may replace it."""
    return new == old or (old == "..." and new is not None)


def _parsed(arguments):
    split = ([*each.split(" ", 2), None] for each in arguments)
    return {name: (kind, default) for name, kind, default, *_ in split}
