"""Files that are downloaded once, and checked against their SHA-256 every time."""

import os
import tempfile
import time
import warnings
from pathlib import Path
from typing import Any, NamedTuple

from tqdm import tqdm

with warnings.catch_warnings():
    # In a notebook, pooch's import asks for a progress widget that we never show.
    warnings.filterwarnings("ignore", "IProgress not found")
    import pooch

TIMEOUT = 10  # seconds of silence from the server
PAUSES = (1, 4)  # seconds before each further try
_TRANSIENT = (429, 500, 502, 503, 504)  # answers from a server that may do better in a moment


class DataUnavailableError(OSError):
    """A data set is not on disk and cannot be fetched. The message says what to put where."""

    __module__ = "cpbq.datasets"  # where users import it from


class Source(NamedTuple):
    name: str  # the path below the data folder
    url: str
    sha256: str


def fetch(title: str, sources: list[Source]) -> list[Path]:
    """The paths of sound copies of a data set's files, which are downloaded if need be."""
    folder = Path(os.environ.get("CPBQ_DATA_DIR") or pooch.os_cache("cpbq")).expanduser()
    paths = [folder.absolute() / source.name for source in sources]
    for done, (source, path) in enumerate(zip(sources, paths, strict=True)):
        try:
            _ensure(source, path, f"{title}, file {done + 1} of {len(sources)}")
        except (OSError, ValueError) as error:
            rest = [s for s, p in zip(sources, paths, strict=True) if p != path and not p.exists()]
            others = "".join(f"\n{other.url}" for other in rest)
            raise DataUnavailableError(
                f"{title} is not available: {error}.\nDownload {source.url}\n"
                f"and save it as {path}\n(CPBQ_DATA_DIR chooses the folder)."
                + (f" These belong beside it:{others}" if rest else "")
            ) from error
    return paths


def _ensure(source: Source, path: Path, caption: str) -> None:
    if path.exists() and pooch.file_hash(str(path)) == source.sha256:
        return
    problem = "the file on disk has the wrong checksum" if path.exists() else "it is not on disk"
    if os.environ.get("CPBQ_OFFLINE", "").strip().lower() not in ("", "0", "false", "no"):
        raise OSError(f"{problem}, and CPBQ_OFFLINE forbids a download")
    path.parent.mkdir(parents=True, exist_ok=True)
    # The file takes its name only when it is whole, so a failure leaves the folder as it was.
    with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
        download = Path(scratch) / path.name
        try:
            _download(source.url, download, caption)
        except OSError as error:
            kind = f"HTTP {_status(error)}" if _status(error) else type(error).__name__
            raise OSError(f"{problem}, and the download failed ({kind}: {error})") from error
        if pooch.file_hash(str(download)) != source.sha256:
            raise OSError(f"{problem}, and the download has the wrong checksum")
        if path.exists():
            path.replace(path.with_name(f"{path.name}.{pooch.file_hash(str(path))[:8]}.rejected"))
        download.replace(path)


def _download(url: str, target: Path, caption: str) -> None:
    hooks = {"response": _close_if_failed}
    for pause in (*PAUSES, None):
        try:
            # Pooch sets the total. The bar shows on a terminal only, so outputs do not vary.
            with tqdm(desc=caption, total=1, unit="B", leave=False, disable=None) as bar:
                pooch.HTTPDownloader(bar, timeout=TIMEOUT, hooks=hooks)(url, str(target), None)
            return
        except OSError as error:
            if pause is None or _status(error) not in _TRANSIENT:
                raise
            time.sleep(pause)


def _close_if_failed(response: Any, **options: Any) -> None:
    """Pooch raises without reading the answer, which would leave its socket open."""
    if not response.ok:
        response.close()


def _status(error: OSError) -> int | None:
    return getattr(getattr(error, "response", None), "status_code", None)
