"""The report as one HTML file that needs no other file, no script and no network."""

from base64 import b64encode
from collections.abc import Iterator
from typing import IO

from surveydesk.drawing.svg import markup_text, scene_svg
from surveydesk.files import shipped
from surveydesk.progress import Progress, part
from surveydesk.report import colours, front_matter
from surveydesk.report.document import Block, Document, Facts, Heading, Paragraph, Table
from surveydesk.report.figures import figure_scene

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_FIGURE_WIDTH, _FIGURE_HEIGHT = 860, 1000
_ROWS_AT_ONCE = 500


def write_html(document: Document, file: IO[bytes], progress: Progress) -> None:
    for piece in _page(document, progress):
        file.write(piece.encode("utf-8") + b"\n")


def _page(document: Document, progress: Progress) -> Iterator[str]:
    sections = front_matter.shown_sections(document)
    yield _head(document)
    if document.alert:
        yield f'<p class="alert" role="alert">{markup_text(document.alert)}</p>'
    yield f'<header>{_logo(document.options.logo)}<p class="subtitle">{markup_text(document.subtitle)}</p>'
    yield f"<h1>{markup_text(document.title)}</h1></header>"
    yield _facts(Facts(front_matter.imprint(document)))
    yield "<nav><h3>Contents</h3><ol>"
    for number, section in enumerate(sections, 1):
        yield f'<li><a href="#section-{number}">{markup_text(section.title)}</a></li>'
    yield f'</ol><p class="note">{markup_text(front_matter.omission_note(document))}</p></nav>'
    done, total = 0, sum(_weight(block) for section in sections for block in section.blocks)
    for number, section in enumerate(sections, 1):
        yield f'<section id="section-{number}"><h2>{number}&ensp;{markup_text(section.title)}</h2>'
        for block in section.blocks:
            yield from _block(block, document, part(progress, done / total, (done := done + _weight(block)) / total))
        yield "</section>"
    if document.options.signature_block:
        yield from _signatures(document)
    yield "</body></html>"


def _weight(block: Block) -> int:
    return 20 + (len(block) if isinstance(block, Table) else 0)


def _head(document: Document) -> str:
    shades = {name: getattr(colours, name) for name in ("TEXT", "MUTED", "HEADING", "RULE", "STRIPE", "TABLE_HEAD")}
    for tone, (strong, pale) in colours.TONES.items():
        shades |= {tone: strong, f"{tone}_pale": pale}
    variables = " ".join(f"--{name.lower().replace('_', '-')}: {shade};" for name, shade in shades.items())
    # An alert goes into the margin of every printed page. Written as escapes, no letter of it can end the style.
    alert = "".join(f"\\{ord(letter):06x}" for letter in document.alert)
    paper = "letter" if document.options.paper == "Letter" else "A4"
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<meta name="generator" content="{front_matter.PROGRAM}">\n'
        f"<title>{markup_text(document.title)}</title>\n<style>\n:root {{ {variables} }}\n"
        f'@page {{ size: {paper}; @top-center {{ content: "{alert}"; }} }}\n'
        f"{shipped('resources', 'report', 'report.css').read_text(encoding='utf-8')}</style></head><body>"
    )


def _logo(content: bytes) -> str:
    kind = front_matter.logo_type(content)
    return f'<img alt="Logo" src="data:image/{kind};base64,{b64encode(content).decode()}">' if kind else ""


def _block(block: Block, document: Document, progress: Progress) -> Iterator[str]:
    progress("Writing the report", 0)
    if isinstance(block, Heading):
        yield f"<h3>{markup_text(block.text)}</h3>"
    elif isinstance(block, Paragraph):
        yield f'<p class="{block.tone}">{markup_text(block.text)}</p>'
    elif isinstance(block, Facts):
        yield _facts(block)
    elif not isinstance(block, Table):
        svg = scene_svg(figure_scene(block.plan, document.units, _FIGURE_WIDTH, _FIGURE_HEIGHT))
        yield f"<figure>{svg}<figcaption>{markup_text(block.caption)}</figcaption></figure>"
    elif len(block):
        yield from _table(block, progress)


def _facts(facts: Facts) -> str:
    rows = (f"<dt>{markup_text(label)}</dt><dd>{markup_text(value)}</dd>" for label, value in facts.rows)
    return "\n".join(["<dl>", *rows, "</dl>"])


def _table(table: Table, progress: Progress) -> Iterator[str]:
    # Most cells are numbers, so it is the texts that carry a class.
    classes = ["" if column.numeric else ' class="text"' for column in table.columns]
    yield '<div class="table"><table>' + (f"<caption>{markup_text(table.caption)}</caption>" if table.caption else "")
    yield "<thead><tr>"
    for column, style in zip(table.columns, classes, strict=True):
        hint = f' title="{markup_text(column.hint)}"' if column.hint else ""
        yield f'<th scope="col"{style}{hint}>{markup_text(column.heading)}</th>'
    yield "</tr></thead><tbody>"
    cells = [(f"<td{style}>", column.text) for column, style in zip(table.columns, classes, strict=True)]
    for row in range(len(table)):
        if row % _ROWS_AT_ONCE == 0:
            progress("Writing the report", row / len(table))
        opening = '<tr class="flagged">' if table.flagged is not None and table.flagged[row] else "<tr>"
        yield opening + "".join([f"{tag}{markup_text(text(row))}</td>" for tag, text in cells]) + "</tr>"
    yield "</tbody></table></div>"


def _signatures(document: Document) -> Iterator[str]:
    yield f'<section class="signatures"><h2>{front_matter.SIGNATURES}</h2>'
    for role, name in front_matter.signatories(document):
        rows = [(label, "" if place else name) for place, label in enumerate(front_matter.SIGNATURE_FIELDS)]
        yield f"<div><h3>{role}</h3>{_facts(Facts(rows))}</div>"
    yield "</section>"
