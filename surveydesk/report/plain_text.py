"""Blocks of the document model as text for a terminal."""

from collections.abc import Iterable

from surveydesk.report.document import Block, Facts, Heading, Paragraph, Table


def blocks_text(blocks: Iterable[Block]) -> str:
    """Figures are left out."""
    return "\n\n".join(filter(None, map(_text, blocks)))


def _text(block: Block) -> str:
    if isinstance(block, Heading | Paragraph):
        return block.text
    if isinstance(block, Facts):
        width = max((len(label) for label, _ in block.rows), default=0)
        return "\n".join(f"{label:<{width}}  {value}" for label, value in block.rows)
    if isinstance(block, Table) and len(block):
        columns = []
        for column in block.columns:
            cells = [column.heading, *map(column.text, range(len(block)))]
            width = max(map(len, cells))
            columns.append([cell.rjust(width) if column.numeric else cell.ljust(width) for cell in cells])
        lines = ["  ".join(line).rstrip() for line in zip(*columns, strict=True)]
        return "\n".join(filter(None, [block.caption, *lines]))
    return ""
