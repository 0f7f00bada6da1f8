"""Where the files that ship beside the code are."""

from pathlib import Path


def shipped(folder: str) -> Path:
    """A top-level folder of the project: inside the package when installed from a wheel."""
    package = Path(__file__).resolve().parent.parent
    inside = package / "shipped" / folder
    return inside if inside.is_dir() else package.parent / folder
