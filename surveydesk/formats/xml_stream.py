"""Streaming XML that expands no entities, fetches nothing and nests only so deep."""

import re
from collections.abc import Callable
from xml.parsers import expat

from surveydesk.errors import InputError
from surveydesk.formats import limits
from surveydesk.formats.text import decode, marked_encoding
from surveydesk.progress import Progress

Attributes = dict[str, str]

_CHUNK = 1 << 17
_DECLARATION = re.compile(rb"\s*<\?xml\s[^>]*\?>")
_ENCODING = re.compile(rb"""encoding\s*=\s*["']([\w.:-]+)["']""")
_UNKNOWN_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);)[A-Za-z_][\w.-]{0,60};")
_NO_ENTITIES = "XML entities are not expanded. Remove the declaration, and write the text out where it is used."


class XmlReader:
    """Calls `opening` and `closing` by tag. A ValueError from one of them becomes a message with the line."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.opening: dict[str, Callable[[Attributes], None]] = {}
        self.closing: dict[str, Callable[[], None]] = {}
        self.parser = expat.ParserCreate("utf-8")
        self.parser.buffer_text = True
        self._texts: list[str] = []
        self._depth = 0
        self._has_outside_dtd = False

    def other_element(self, tag: str) -> None:
        """Meet an element that `opening` lacks."""

    def collect_text(self) -> None:
        self._texts = []
        self.parser.CharacterDataHandler = self._texts.append

    def collected_text(self) -> str:
        self.parser.CharacterDataHandler = None
        return "".join(self._texts)

    def parse(self, data: bytes, progress: Progress, encoding: str | None = None) -> str:
        """Read the whole file. Returns a remark if its encoding had to be guessed."""
        data, remark = _as_utf8(data, self.name, encoding)
        parser = self.parser
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.EntityDeclHandler = parser.SkippedEntityHandler = _refuse_entity
        parser.StartDoctypeDeclHandler = self._note_doctype
        start = 0
        try:
            # The declaration may name another encoding, or come after blank lines. Only its line ends matter now.
            if declaration := _DECLARATION.match(data):
                start = declaration.end()
                parser.Parse(re.sub(rb"[^\r\n]", b"", declaration[0]), False)
            for offset in range(start, len(data), _CHUNK):
                progress(f"Reading {self.name}", offset / len(data))
                parser.Parse(data[offset : offset + _CHUNK], False)
                if offset - parser.CurrentByteIndex > limits.XML_TAG_BYTES:
                    raise ValueError("A tag or comment that starts here does not end. Close it.")
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            cut_off = error.code in (3, 5, 6, 20)
            cure = "The file ends too early: copy or export it again." if cut_off else "Mend it in a text editor."
            message = f"The XML is not well formed ({expat.ErrorString(error.code)}). {cure}"
            raise InputError(message, self.name, error.lineno) from error
        except ValueError as error:
            raise InputError(str(error), self.name, parser.CurrentLineNumber) from error
        except KeyError as error:
            message = f"The attribute “{error.args[0]}” is missing. Add it."
            raise InputError(message, self.name, parser.CurrentLineNumber) from error
        finally:
            # The handlers tie the reader into a cycle, which would keep its columns alive.
            parser.StartElementHandler = parser.EndElementHandler = parser.StartDoctypeDeclHandler = None
            self.opening, self.closing = {}, {}
        # With a DTD that it has not read, expat drops an entity from an attribute without a word.
        if self._has_outside_dtd and (entity := _UNKNOWN_ENTITY.search(data)):
            raise InputError(_NO_ENTITIES, self.name, data.count(b"\n", 0, entity.start()) + 1)
        return remark

    def _note_doctype(self, name: str, system_id: str | None, *rest: object) -> None:
        self._has_outside_dtd = system_id is not None

    def _open(self, tag: str, attributes: Attributes) -> None:
        self._depth += 1
        if self._depth > limits.XML_DEPTH:
            raise ValueError(f"Elements are nested more than {limits.XML_DEPTH} deep. Close those that are open.")
        if handler := self.opening.get(tag) or self.opening.get(tag.rpartition(":")[2]):
            handler(attributes)
        else:
            self.other_element(tag.rpartition(":")[2])

    def _close(self, tag: str) -> None:
        self._depth -= 1
        if tag in self.closing:
            self.closing[tag]()
        elif ":" in tag and (handler := self.closing.get(tag.rpartition(":")[2])):
            handler()


def _refuse_entity(*declaration: object) -> None:
    raise ValueError(_NO_ENTITIES)


def _as_utf8(data: bytes, name: str, encoding: str | None) -> tuple[bytes, str]:
    if data.isascii() and not marked_encoding(data):
        return data, ""
    declaration = _DECLARATION.match(data)
    if not encoding and declaration and (declared := _ENCODING.search(declaration[0])):
        # Editors save in their own encoding and leave the declaration as it was.
        stated = declared[1].decode("ascii")
        encoding = None if stated.lower().startswith("utf") or _is_utf8(data) else stated
    text, remark = decode(data, name, encoding)
    return text.encode("utf-8", "replace"), remark


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return False
    return True
