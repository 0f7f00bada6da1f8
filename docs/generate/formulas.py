"""The reference of the worksheet formulas."""

from docs.generate.markdown import table
from docs.generate.options import options_table
from reservar_xl.core.options import options_of
from reservar_xl.excel.addin.wrappers import WHY, WHY_HELP
from reservar_xl.excel.formulas.catalogue import FORMULAS
from reservar_xl.excel.formulas.spill import TablePart


def formulas_page() -> list[str]:
    index = [[f"[`{name}`](#{name.lower()})", each.help] for name, each in FORMULAS.items()]
    parts = [
        "# Formula reference",
        "[Using the formulas](../guide/formulas.md) explains what they share. "
        "The names in the examples are "
        "those of `formulas.xlsx`. A formula that runs a model also takes that model's "
        "[options](options.md).",
        table(["Formula", "Gives"], [*index, [f"`{WHY}(cell)`", WHY_HELP]]),
        "Every formula takes these options:",
        options_table(options_of(TablePart)),
    ]
    for name, each in FORMULAS.items():
        rows = [[f"`[{a.name}]`" if a.optional else f"`{a.name}`", a.help] for a in each.arguments]
        named = {argument.name for argument in each.arguments}
        own = {key: option for key, option in each.options.items() if key not in named}
        parts += [f"## {name}", each.help, f"`={name}({each.example})`"]
        parts.append(table(["Argument", "Meaning"], rows))
        parts += [options_table(own)] * bool(own)
    return parts
