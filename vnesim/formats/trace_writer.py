"""Writes a JSON trace one request at a time."""

from collections.abc import Mapping
from typing import Any, Self, TextIO

from vnesim.formats.compact_json import to_json
from vnesim.model.request import Request
from vnesim.model.substrate import Substrate

TRACE_VERSION = 1


class TraceWriter:
    """Leaving the `with` block, also by an exception, completes the JSON. The caller opens and closes the file."""

    def __init__(self, file: TextIO, substrate: Substrate | None, settings: Mapping[str, Any] | None = None) -> None:
        head = to_json({"version": TRACE_VERSION, **(settings or {}), "substrate": substrate and substrate.to_dict()})
        file.write(head[:-1] + ',"requests":[')
        self._file = file
        self._separator = "\n"

    def add(self, request: Request | Mapping[str, Any]) -> None:
        written = request.to_dict() if isinstance(request, Request) else request
        line = self._separator + to_json(written if "lifetime" in written else {**written, "lifetime": None})
        self._separator = ",\n"
        self._file.write(line)

    def flush(self) -> None:
        """Leave a complete trace on disk, in case the process is killed. The file must be seekable."""
        position = self._file.tell()
        self.close()
        self._file.seek(position)

    def close(self) -> None:
        self._file.write("\n]}\n")
        self._file.flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
