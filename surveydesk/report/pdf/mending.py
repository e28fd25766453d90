"""Corrections to the PDF that Qt wrote. Each keeps the length, and so the places of all objects."""

import re

_LETTER_MAP = re.compile(rb"beginbfrange\n[<>\[\]0-9A-F \n]+endbfrange")
_MISTAKEN_LETTERS = {b"<0009>": b"<0020>", b"<02B9>": b"<2032>", b"<02BA>": b"<2033>"}
_CMYK_RESOURCE = re.compile(rb"\n/(?:PCSpcmyk \d+ 0 R|CSpcmyk /DeviceCMYK)(?=\n)")
_METADATA = re.compile(rb"<x:xmpmeta .*?</x:xmpmeta>", re.S)
_NAMESPACE = re.compile(rb' xmlns:(\w+)="[^"]*"')
_DESCRIPTION = re.compile(rb'<rdf:Description(?= rdf:about=""[>\s<]*(\w+):)')


def mend(pdf: bytearray) -> None:
    _mend_letter_maps(pdf)
    _drop_cmyk(pdf)
    _mend_metadata(pdf)


def _mend_letter_maps(pdf: bytearray) -> None:
    """Qt names each glyph by the first letter that has it, so that a space would be copied as a tab, and ″ as ʺ."""

    def mended(letters: re.Match[bytes]) -> bytes:
        return re.sub(rb"<\w{4}>", lambda letter: _MISTAKEN_LETTERS.get(letter[0], letter[0]), letters[0])

    for found in list(_LETTER_MAP.finditer(pdf, pdf.find(b"beginbfrange"))):
        # Only what stands in brackets is letters.
        pdf[found.start() : found.end()] = re.sub(rb"\[[^]]*\]", mended, bytes(found[0]))


def _drop_cmyk(pdf: bytearray) -> None:
    """Qt lists CMYK on every page and never uses it. PDF/A forbids it beside an RGB profile."""
    for start, end in [found.span() for found in _CMYK_RESOURCE.finditer(pdf)]:
        pdf[start:end] = b" " * (end - start)


def _mend_metadata(pdf: bytearray) -> None:
    """Validators want each schema declared where it is used, and PDF/A-1 knows no `Trapped`."""
    if not (found := _METADATA.search(pdf)):
        return
    root, _, body = bytes(found[0]).partition(b">")
    declared = {each[1]: each[0] for each in _NAMESPACE.finditer(root)}
    if b"rdf" not in declared:
        return
    body = body.replace(b"<rdf:RDF", b"<rdf:RDF" + declared[b"rdf"], 1)
    body = _DESCRIPTION.sub(lambda each: each[0] + declared.get(each[1], b""), body)
    body = body.replace(b' pdf:Trapped="False"/>', b"/>")
    mended = b"<x:xmpmeta" + declared[b"x"] + b">" + body
    if len(mended) <= len(found[0]):
        pdf[found.start() : found.end()] = mended.ljust(len(found[0]))
