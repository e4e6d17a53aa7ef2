"""Writes a run folder as the run goes. Its three files agree with each other after every write."""

import json
import re
from collections.abc import Mapping
from contextlib import ExitStack
from datetime import datetime
from itertools import count
from pathlib import Path
from time import monotonic
from typing import Any

from vnesim.formats.compact_json import to_json
from vnesim.formats.trace_writer import TraceWriter
from vnesim.formats.whole_file import write_whole
from vnesim.model.errors import InputError
from vnesim.model.request import Request
from vnesim.model.substrate import Substrate

RUN_VERSION = 1
TRACE, DECISIONS, SUMMARY, REPORT = "trace.json", "decisions.jsonl", "summary.json", "report.html"
WRITE_EVERY_SECONDS = 0.5
BUFFER_BYTES = 2**23  # holds a whole batch, so that a reader does not meet half of one


def new_folder(*names: str) -> Path:
    """A folder under runs/ that did not exist before."""
    words = "-".join(re.sub(r"[^\w.-]+", "-", name)[-40:].strip("-.") for name in names)
    stem = f"{datetime.now():%Y%m%d-%H%M%S}-{words}"
    try:
        Path("runs").mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"runs: cannot be made here ({error.strerror}); name a folder with --out") from None
    for number in count(1):
        folder = Path("runs", stem if number == 1 else f"{stem}-{number}")
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        break
    return folder


def require_free(folder: Path, force: bool, trace: Path | None) -> None:
    """Raise InputError unless a run, reading from `trace`, may be written to this folder."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file, not a folder")
    if trace is not None and (folder / TRACE).exists() and trace.samefile(folder / TRACE):
        raise InputError(f"{folder}: holds the trace that this run reads; name another folder")
    if not force and folder.is_dir() and any(folder.iterdir()):
        raise InputError(f"{folder}: is not empty; name another folder, or pass --force to replace the run in it")


class RunWriter:
    """Lines wait in memory until `write`, so that a killed process leaves whole files behind."""

    def __init__(self, folder: Path, force: bool, substrate: Substrate, settings: Mapping[str, Any]) -> None:
        self.folder = folder
        with ExitStack() as files:
            try:
                folder.mkdir(parents=True, exist_ok=True)
                for name in (SUMMARY, REPORT, DECISIONS, TRACE) if force else ():
                    (folder / name).unlink(missing_ok=True)
                trace, self._decisions = (
                    files.enter_context((folder / name).open("x", BUFFER_BYTES, encoding="utf-8", newline=""))
                    for name in (TRACE, DECISIONS)
                )
            except OSError as error:
                raise InputError(f"{folder}: cannot be written: {error.strerror}") from None
            self._trace = TraceWriter(trace, substrate, settings)
            self._files = files.pop_all()
        self._requests: list[Request] = []
        self._lines: list[str] = []
        self._written = monotonic()

    def add(self, request: Request, record: Mapping[str, Any] | None) -> None:
        """A request with no record is one that the policy failed on, kept so that the failure can be repeated."""
        if record is not None:
            self._lines.append(to_json(record) + "\n")
        self._requests.append(request)

    @property
    def due(self) -> bool:
        return monotonic() - self._written >= WRITE_EVERY_SECONDS

    def write(self, summary: Mapping[str, Any]) -> None:
        requests, lines, self._requests, self._lines = self._requests, self._lines, [], []
        for request in requests:
            self._trace.add(request)
        self._trace.flush()
        self._decisions.write("".join(lines))
        self._decisions.flush()
        write_whole(self.folder / SUMMARY, json.dumps(summary, indent=2, allow_nan=False) + "\n")
        self._written = monotonic()

    def close(self, summary: Mapping[str, Any]) -> None:
        with self._files:
            self.write(summary)
