"""What ``calibrate`` prints."""

from reservar_xl.cli.terminal import print_notes, print_table
from reservar_xl.core.table import to_json
from reservar_xl.validation.calibration.result import Calibration


def show(result: Calibration) -> None:
    print_table(result.table())
    print(*result.findings(), sep="\n")
    for name, value in result.written_settings().items():
        print(f"  {name}: {value}")
    print_notes(result)


def as_json(result: Calibration) -> dict[str, object]:
    return {
        "above_99": result.above(),
        "above_99_error": result.sampling_error(),
        "ks_distance": result.ks_distance,
        **to_json(result.table(), "levels"),
        "answered": result.answered,
        "refused": len(result.refusals),
        "refusals": dict(result.refusals),
        "settings": result.written_settings(),
        "warnings": list(result.warnings),
    }
