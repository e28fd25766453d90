"""Opening an archive that may be damaged, or be no archive at all. Nothing is ever unpacked to the disk."""

import hashlib
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import msgspec

from surveydesk.archive import contents
from surveydesk.errors import InputError
from surveydesk.formats import limits
from surveydesk.progress import Progress, part

_MOST_FILES = 10_000
_MOST_BYTES = 4 * limits.UNPACKED_BYTES
_MOST_LIST_BYTES = 5_000_000
"""Of the manifest, and of the checksums."""
_ANY_RATIO_BYTES = 50_000_000
_PIECE_BYTES = 1 << 20
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, OSError, ValueError, OverflowError)
_CHECKSUM_LINE = re.compile(r"([0-9a-f]{64}) [ *](.+)")
_COPY_AGAIN = "Copy it again from where it was filed."


class _Heading(msgspec.Struct):
    """What the manifest of every version has."""

    format: str
    version: int


@contextmanager
def open_archive(path: Path) -> Iterator["Archive"]:
    try:
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise InputError(f"It could not be read ({error.strerror}). Check the name and the folder.", path) from error
    try:
        zipped = zipfile.ZipFile(path)
    except _ZIP_FAULTS as error:
        if start == b"PK\x03\x04":
            raise InputError(f"The zip file is cut off or damaged. {_COPY_AGAIN}", path) from error
        raise InputError("This is not a zip file. Choose one that SurveyDesk wrote as an archive.", path) from error
    with zipped:
        yield Archive(zipped, path)


class Archive:
    def __init__(self, zipped: zipfile.ZipFile, path: Path) -> None:
        self._zipped, self._path = zipped, path
        self._entries = [entry for entry in zipped.infolist() if not entry.filename.endswith("/") or entry.file_size]
        self.names = Counter(entry.filename for entry in self._entries)
        self._check_size()
        self.manifest = self._read_manifest()

    def _check_size(self) -> None:
        sizes = [entry.file_size for entry in self._entries]
        most = min(max(limits.PACKING_RATIO * self._path.stat().st_size, _ANY_RATIO_BYTES), _MOST_BYTES)
        if len(sizes) > _MOST_FILES or sum(sizes) > most or max(sizes, default=0) > limits.UNPACKED_BYTES:
            raise InputError(
                f"It would unpack to {sum(sizes) / 1e6:,.0f} MB in {len(sizes):,} files, which is too large for an "
                "archive of its size. It was not unpacked. Ask for the archive as SurveyDesk wrote it.",
                self._path,
            )
        for entry in self._entries:
            if entry.flag_bits & 1 or entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                text = "It is encrypted, or packed by an unusual method. Ask for the archive as SurveyDesk wrote it."
                raise InputError(text, self._path)

    def _read_manifest(self) -> contents.Manifest:
        foreign = InputError(
            f"This zip file is not a SurveyDesk archive: it has no {contents.MANIFEST} of SurveyDesk's at its top. "
            "Choose a file that was written by Export archive or by --archive.",
            self._path,
        )
        if contents.MANIFEST not in self.names:
            raise foreign
        content = self.read(contents.MANIFEST, _MOST_LIST_BYTES)
        try:
            heading = msgspec.json.decode(content, type=_Heading)
            if heading.format != contents.FORMAT:
                raise foreign
            if heading.version > contents.VERSION:
                raise InputError(
                    f"The archive was written by a newer SurveyDesk (format version {heading.version}; this one reads "
                    f"up to {contents.VERSION}). Update the program to verify it.",
                    self._path,
                )
            return msgspec.json.decode(content, type=contents.Manifest)
        except (msgspec.DecodeError, ValueError, RecursionError) as error:
            if contents.JOB in self.names:
                raise InputError(f"Its {contents.MANIFEST} is damaged. {_COPY_AGAIN}", self._path) from error
            raise foreign from error

    def _pieces(self, name: str) -> Iterator[bytes]:
        """No more than the entry's stated size, whatever it really holds."""
        with self._zipped.open(name) as file:
            while piece := file.read(_PIECE_BYTES):
                yield piece

    def read(self, name: str, most: int = limits.UNPACKED_BYTES) -> bytes:
        if self._zipped.getinfo(name).file_size > most:
            raise InputError(f"Its {name} is too large to be SurveyDesk's. It was not unpacked.", self._path)
        try:
            return b"".join(self._pieces(name))
        except _ZIP_FAULTS as error:
            raise InputError(f"Its {name} is damaged and cannot be unpacked. {_COPY_AGAIN}", self._path) from error

    def stated_checksums(self) -> dict[str, str] | None:
        """None if the list is missing or garbled."""
        if contents.CHECKSUMS not in self.names:
            return None
        text = self.read(contents.CHECKSUMS, _MOST_LIST_BYTES).decode("utf-8", "replace")
        lines = [_CHECKSUM_LINE.fullmatch(line) for line in re.split(r"\r?\n", text) if line]
        stated = {line[2]: line[1] for line in lines if line}
        return stated if len(stated) == len(lines) else None

    def actual_checksums(self, progress: Progress) -> dict[str, str]:
        """Blank for a file that cannot be unpacked."""
        checksums = {}
        for place, name in enumerate(self.names):
            digest, step = hashlib.sha256(), part(progress, place / len(self.names), 1)
            try:
                for piece in self._pieces(name):
                    step("Checking the files", 0)
                    digest.update(piece)
                checksums[name] = digest.hexdigest()
            except _ZIP_FAULTS:
                checksums[name] = ""
        return checksums
