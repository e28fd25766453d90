"""The list of sections that a PDF viewer shows beside the pages. Qt writes none, so it is appended as an update."""

import re

from surveydesk.report.pdf.pages import Pages

_ENTRY_BYTES = 20


def bookmark_update(pdf: bytearray, pages: Pages) -> bytes:
    """What to append to a PDF that Qt wrote. Empty if the file is not laid out as expected: it is whole without."""
    trailer = re.search(rb"trailer\s*<<\s*/Size (\d+)(.*/Root (\d+) 0 R.*)>>\s*startxref\s*(\d+)", pdf[-600:], re.S)
    if not trailer or not pages.bookmarks:
        return b""
    outline, root, table = int(trailer[1]), int(trailer[3]), int(trailer[4])
    catalogue = _dictionary(pdf, table, root)
    tree = re.search(rb"/Pages (\d+) 0 R", catalogue)
    kids = re.findall(rb"\d+ 0 R", _dictionary(pdf, table, int(tree[1]))) if tree else []
    if len(kids) != len(pages):
        return b""
    first, last = outline + 1, outline + len(pages.bookmarks)
    objects = {
        root: catalogue + b"/Outlines %d 0 R\n" % outline,
        outline: b"/Type /Outlines /First %d 0 R /Last %d 0 R /Count %d" % (first, last, len(pages.bookmarks)),
    }
    for number, (title, page, y) in enumerate(pages.bookmarks, first):
        objects[number] = (
            b"/Title <FEFF%b> /Parent %d 0 R" % (title.encode("utf-16-be", "replace").hex().encode(), outline)
            + b" /Dest [%b /XYZ 0 %d null]" % (kids[page], pages.height - y + 10)
            + (b" /Prev %d 0 R" % (number - 1) if number > first else b"")
            + (b" /Next %d 0 R" % (number + 1) if number < last else b"")
        )
    body, index = b"", b"xref\n0 1\n0000000000 65535 f \n"
    for number, entries in objects.items():
        index += b"%d 1\n%010d 00000 n \n" % (number, len(pdf) + len(body))
        body += b"%d 0 obj\n<<%b>>\nendobj\n" % (number, entries)
    ending = b"trailer\n<<\n/Size %d%b/Prev %d\n>>\n" % (last + 1, trailer[2], table)
    return body + index + ending + b"startxref\n%d\n%%%%EOF\n" % (len(pdf) + len(body))


def _dictionary(pdf: bytearray, table: int, number: int) -> bytes:
    """The entries of an object, found through the cross-reference table."""
    entry = pdf.index(b"0000000000 65535 f", table) + number * _ENTRY_BYTES
    start = int(pdf[entry : entry + 10])
    return bytes(pdf[start : pdf.index(b"endobj", start)]).partition(b"<<")[2].rpartition(b">>")[0]
