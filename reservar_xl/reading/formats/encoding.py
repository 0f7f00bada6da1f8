"""Which encoding a text file is in."""

import codecs
import re

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Excel's "CSV", "CSV (Macintosh)" and "CSV (MS-DOS)" in the Americas and western Europe.
_CODE_PAGES = ("cp1252", "mac_roman", "cp850")
_LIKELY = re.compile(
    r"(?<=[A-Za-z])[àáâãäåæçèéêëíîïñóôõöøùúûüß]|[àáäåéíóöøúüÄÅÉÖØÜ](?=[a-z])"
    r"|(?<![A-Za-z])[€£¥\xa0\u2013\u2014]|(?<=\d)\u2019(?=\d)"
)
_SAMPLE = 1 << 16


def encoding_of(content: bytes) -> str:
    """By its mark, else by its zero bytes, else UTF-8, else the code page that reads best.

    >>> [encoding_of("Année;1\\xa0234".encode(each)) for each in ("utf-16-be", "mac_roman")]
    ['utf-16-be', 'mac_roman']
    """
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:_SAMPLE]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    if content.isascii() or content.startswith(codecs.BOM_UTF8):
        return "utf-8-sig"
    try:
        content.decode()
    except UnicodeDecodeError as error:
        around = content[max(0, error.start - _SAMPLE // 2) : error.start + _SAMPLE]
        # A stray byte does not outweigh characters that are sound UTF-8.
        text = around.decode(errors="replace")
        if 2 * text.count("\ufffd") >= sum(not each.isascii() for each in text):
            return _code_page(around)
    return "utf-8"


def _code_page(sample: bytes) -> str:
    in_words = sum(map(len, re.findall(rb"[\xc0-\xff]{3,}", sample)))
    if 2 * in_words > len(re.findall(rb"[\xc0-\xff]", sample)):
        return "cp1251"  # only Cyrillic has whole words of these bytes
    return max(_CODE_PAGES, key=lambda page: len(_LIKELY.findall(sample.decode(page, "replace"))))
