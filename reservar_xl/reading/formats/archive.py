"""The zip of parts that .xlsx, .xlsb and .ods files are, and the XML in those parts."""

import io
import posixpath
import re
import zipfile
from collections.abc import Callable
from typing import IO
from urllib.parse import unquote
from xml.parsers import expat

from reservar_xl.core.progress.stages import stage
from reservar_xl.reading.formats.faults import DAMAGED, PROTECTED, Unreadable

MOST_UNPACKED = 4_000_000_000
# Real sheets pack to about a tenth; only endless repetition packs far tighter.
MOST_RATIO, RATIO_APPLIES_FROM = 200, 100_000_000
CHUNK = 1 << 20

Attributes = dict[str, str]
Element = tuple[str, Attributes, list[str]]


class Archive:
    """Refused before anything is unpacked if too large: no part can outgrow its stated size."""

    def __init__(self, file: IO[bytes]) -> None:
        packed = file.seek(0, io.SEEK_END)
        self._zip = zipfile.ZipFile(file)
        parts = self._zip.infolist()
        self._parts = {part.filename.replace("\\", "/").lower(): part for part in parts}
        size = sum(part.file_size for part in parts)
        if size > min(MOST_UNPACKED, max(RATIO_APPLIES_FROM, MOST_RATIO * packed)):
            limit = f"{MOST_RATIO} times its size"
            raise Unreadable(
                f"it would unpack from {packed / 1e6:,.1f} MB to {size / 1e6:,.0f} MB, and the "
                f"limit is {f'{MOST_UNPACKED / 1e9:g} GB' if size > MOST_UNPACKED else limit}. "
                "If you trust it, copy the data that you need to a new workbook."
            )
        if any(part.flag_bits & 1 for part in parts):
            raise Unreadable(PROTECTED)

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._parts

    def open(self, part: str) -> IO[bytes]:
        return self._zip.open(self._parts[part.lower()])

    def size(self, part: str) -> int:
        return self._parts[part.lower()].file_size

    def parse(self, part: str, parser: expat.XMLParserType, skip: bytes = b"") -> None:
        """Feed a part to a parser. For speed, it is spared most of what ``skip`` matches."""
        with self.open(part) as stream, stage(total=self.size(part)) as progress:
            while chunk := stream.read(CHUNK):
                parser.Parse(re.sub(skip, b"", chunk) if skip else chunk)
                progress.advance(len(chunk))
        parser.Parse(b"", True)

    def elements(self, part: str) -> list[Element]:
        """A small part's elements in order: name, attributes and text, without prefixes."""
        found: list[Element] = []

        def start(tag: str, attributes: Attributes) -> None:
            found.append((local(tag), {local(key): each for key, each in attributes.items()}, []))

        self.parse(part, xml_parser(start, None, lambda text: found[-1][2].append(text)))
        return found

    def related(self, part: str, kind: str) -> dict[str, str]:
        """The parts of one kind that an Office part points to, by relationship id."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            each["Id"]: posixpath.normpath(
                posixpath.join(folder, unquote(each["Target"]).replace("\\", "/"))
            ).lstrip("/")
            for _, each, _ in (self.elements(listing) if listing in self else [])
            if each.get("Type", "").endswith(f"/{kind}")
        }


def local(tag: str) -> str:
    return tag.rpartition(":")[2]


def xml_parser(
    start: Callable[[str, Attributes], None],
    end: Callable[[str], None] | None = None,
    text: Callable[[str], None] | None = None,
) -> expat.XMLParserType:
    """A streaming parser that refuses entities, which can swell a few bytes to gigabytes."""

    def refuse(*_: object) -> None:
        raise Unreadable(DAMAGED)

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.EntityDeclHandler = refuse
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text
    return parser
