"""The bytes that a device sent, even if an editor or PowerShell saved its log as UTF-16."""

import codecs
import re
from collections.abc import Iterator
from itertools import chain

# How such a log begins. UTF-32 is first, since its mark starts like UTF-16's.
_ENCODINGS = {
    rb"\xff\xfe\0\0|\0\0\xfe\xff": "utf-32",
    rb"\xff\xfe|\xfe\xff": "utf-16",
    rb"(?:[\t-~]\0){8}": "utf-16-le",
    rb"(?:\0[\t-~]){8}": "utf-16-be",
}


def text_blocks(blocks: Iterator[bytes]) -> Iterator[bytes]:
    head = next(blocks, b"")
    for start, encoding in _ENCODINGS.items():
        if re.match(start, head):
            texts = codecs.iterdecode(chain([head], blocks), encoding, "replace")
            return (text.encode() for text in texts)
    return chain([head.removeprefix(codecs.BOM_UTF8)], blocks)
