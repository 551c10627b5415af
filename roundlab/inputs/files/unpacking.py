"""Compressed files and archives. They are opened in memory, and measured before they are held.

The errors here give only the cause; `open_source` puts the file's name before it.
"""

import bz2
import copy
import gzip
import io
import lzma
import re
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple

from roundlab.inputs.options import ReadOptions
from roundlab.text import listing, printable
from roundlab_core.errors import InputError

_CHUNK = 1 << 20
_ALWAYS_ALLOWED = 50_000_000  # bytes that a file may grow to, whatever its compressed size
_MOST_MEMBERS = 1000

Members = Mapping[str, Callable[[], bytes]]
"""The files of an archive by name, each with a function that reads it."""

_Opener = Callable[[io.BytesIO], Any]
_COMPRESSIONS: dict[str, tuple[bytes, _Opener]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
# What comes with a download besides the data. `meta.`, `ent.` and `rel.` are KONECT's.
_NOT_DATA = re.compile(
    r"(^|/)(__macosx/|\.[^./]|(readme|licen[cs]e|copying|citation|changelog|notice)[^/]*$)"
    r"|(^|/)((meta|ent|rel)\.[^/]*|thumbs\.db|desktop\.ini)$"
    r"|\.(html?|md|rst|pdf|bib|png|jpe?g|gif|svg|docx?|rtf|md5|sha256)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class SizeLimit:
    """How far a file of `file_size` bytes may grow, through all the layers that it is packed in."""

    reading: ReadOptions
    file_size: int

    def check(self, size: int, packed_size: int | None = None) -> None:
        """Raise if so many bytes are too many, or too many for the bytes that they came from."""
        self.reading.check_bytes(size)
        ratio = self.reading.max_expansion
        packed_size = self.file_size if packed_size is None else min(packed_size, self.file_size)
        if size > max(_ALWAYS_ALLOWED, ratio * packed_size):
            cause = f"decompressed, it is past the limit of {ratio:,} times its size"
            raise InputError(f"{cause}; --max-expansion raises it")


class Member(NamedTuple):
    """The file that was taken from an archive, and the files left out that were not its notes."""

    name: str
    data: bytes
    others: list[str]


def chunks(stream: IO[bytes]) -> Iterator[bytes]:
    """Read a stream a megabyte at a time."""
    return iter(partial(stream.read, _CHUNK), b"")


def decompress(data: bytes, limit: SizeLimit) -> bytes:
    """Undo gzip, bzip2 or xz. Other data comes back as it is."""
    for name, (signature, opener) in _COMPRESSIONS.items():
        if re.match(signature, data):
            with explaining_damage(f"{name} data"):
                return _measured(data, opener, limit)
    return data


def _measured(data: bytes, opener: _Opener, limit: SizeLimit) -> bytes:
    """Decompress twice, first only to measure, so that too large a file never takes up memory."""
    packed, size = io.BytesIO(data), 0
    for chunk in chunks(opener(packed)):
        size += len(chunk)
        limit.check(size, packed.tell())
    return bytes(opener(io.BytesIO(data)).read())


@contextmanager
def explaining_damage(what: str) -> Iterator[None]:
    """Turn what a library raises on damaged data into InputError."""
    try:
        yield
    except InputError:
        raise
    except EOFError:
        raise InputError(f"the {what} ends early: the file is truncated") from None
    except Exception as error:  # These libraries let errors of almost any class through.
        raise InputError(f"the {what} is damaged ({printable(error)})") from None


def members_of(data: bytes, limit: SizeLimit) -> Members | None:
    """List the files of a zip or tar archive. None if the data is neither."""
    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zip_members(data, limit)
    if data[257:263] in (b"ustar\0", b"ustar "):
        return _tar_members(data, limit)
    return None


def _zip_members(data: bytes, limit: SizeLimit) -> Members:
    with explaining_damage("zip archive"):
        archive = zipfile.ZipFile(io.BytesIO(data))
    entries = archive.infolist()
    _check_count(len(entries))
    return {
        entry.filename: partial(_unzip, archive, entry, limit)
        for entry in entries
        if not entry.filename.endswith("/")
    }


def _unzip(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, limit: SizeLimit) -> bytes:
    if entry.flag_bits & 1:
        raise InputError("the zip archive has a password; unpack it")
    limit.check(entry.file_size, entry.compress_size)
    with explaining_damage("zip archive"):
        if entry.compress_type not in (zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA):
            return b"".join(chunks(archive.open(entry)))  # It stops at the size that was checked.
        # With these two methods zipfile expands all that it is given, whatever size the entry
        # states. So the compressed bytes are fetched as they are, and measured.
        stored: Any = copy.copy(entry)
        stored.compress_type, stored.CRC = zipfile.ZIP_STORED, None
        stored.file_size = entry.compress_size
        packed = archive.read(stored)
        if entry.compress_type == zipfile.ZIP_BZIP2:
            return _measured(packed, bz2.open, limit)
        # A .lzma file has the same five bytes of settings, and then the size or, if flagged, -1.
        size = b"\xff" * 8 if entry.flag_bits & 2 else entry.file_size.to_bytes(8, "little")
        data = _measured(packed[4:9] + size + packed[9:], lzma.open, limit)
        if zlib.crc32(data) != entry.CRC:
            raise zipfile.BadZipFile("wrong checksum")
        return data


def _tar_members(data: bytes, limit: SizeLimit) -> Members:
    members: dict[str, Callable[[], bytes]] = {}
    with explaining_damage("tar archive"):
        archive = tarfile.TarFile(fileobj=io.BytesIO(data))
        for count, entry in enumerate(archive, 1):
            _check_count(count)
            if entry.isfile():  # Links are never followed.
                members[entry.name] = partial(_untar, archive, entry, limit)
    return members


def _untar(archive: tarfile.TarFile, entry: tarfile.TarInfo, limit: SizeLimit) -> bytes:
    limit.check(entry.size)  # A sparse file can be far larger than its archive.
    with explaining_damage("tar archive"):
        stream: Any = archive.extractfile(entry)
        return bytes(stream.read())


def _check_count(count: int) -> None:
    if count > _MOST_MEMBERS:
        raise InputError(f"the archive holds over {_MOST_MEMBERS:,} files; unpack the one to read")


def only_data_file(members: Members) -> Member:
    """Take the one file of an archive that is not a readme, a licence or the like."""
    if {"mimetype", "content.xml"} <= members.keys():
        raise InputError("this is an OpenDocument file; save the sheet as .xlsx or CSV")
    candidates = [name for name in members if len(members) == 1 or not _NOT_DATA.search(name)]
    names = _main_matrix(candidates) or _edges_beside_nodes(candidates) or candidates
    if len(names) == 2:  # Some collections put a description, NAME.txt, beside NAME.gml.
        names = [n for n in names if not (n.endswith(".txt") and _is_prose(members[n]()))] or names
    if not names:
        raise InputError(f"the archive holds no data file; its files are {listing(members)}")
    if len(names) > 1:
        cause = f"the archive holds several files that could be meant: {listing(names)}"
        raise InputError(f"{cause}; unpack it and name one")
    return Member(names[0], members[names[0]](), [n for n in candidates if n != names[0]])


def _main_matrix(names: list[str]) -> list[str]:
    """SuiteSparse packs NAME/NAME.mtx with extras such as NAME/NAME_coord.mtx."""
    for name in names:
        path = PurePosixPath(name)
        extra = f"{name.removesuffix('.mtx')}_"
        is_main = path.name == f"{path.parent.name}.mtx"
        if is_main and all(other == name or other.startswith(extra) for other in names):
            return [name]
    return []


def _edges_beside_nodes(names: list[str]) -> list[str]:
    """Many downloads have edges.csv, and facts about the nodes in nodes.csv."""
    files = {name: PurePosixPath(name).name.lower() for name in names}
    others = [name for name in names if not re.search("(?<![a-z])(nodes|vertices)", files[name])]
    is_pair = len(names) == 2 and len(others) == 1
    return others if is_pair and re.search("edge|link", files[others[0]]) else []


def _is_prose(data: bytes) -> bool:
    """Whether a third of the lines at the top hold four words of small letters in a row."""
    lines = [line for line in data[:2000].splitlines() if line.strip()[:1] not in b"#%"]
    sentences = [line for line in lines if re.search(rb"(?: [a-z]+){4}", line)]
    return 3 * len(sentences) > len(lines)
