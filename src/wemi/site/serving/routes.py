"""What a request's path stands for in a built site."""

from pathlib import Path
from typing import NamedTuple

from wemi.site.manifest import MANIFEST_FILE, Manifest, read_manifest
from wemi.site.negotiation import FORMS, Form


class Resource(NamedTuple):
    """A term, a set or a page: the files that have one stem."""

    stem: str
    forms: tuple[Form, ...]


class Routes:
    """Looks at the folder on each request, so the site can be built again while it is served."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder.absolute()
        self._manifest = read_manifest(folder)
        self._manifest_version: tuple[int, int] | None = None

    def file(self, path: str) -> Path | None:
        """The regular file at this path, unless it is hidden or lies outside the site."""
        if any(not name or name[0] == "." or "\\" in name for name in path.split("/")):
            return None
        try:
            root = self._folder.resolve()
            found = (root / path).resolve()
            return found if found.is_relative_to(root) and found.is_file() else None
        except (OSError, ValueError, RuntimeError):  # too long, a null character, a ring of links
            return None

    def resource(self, path: str) -> Resource | None:
        manifest = self._current_manifest()
        index = f"{path.removesuffix('/')}/index" if path else "index"
        for stem in (manifest.moved.get(path), path, index, manifest.aliases.get(path)):
            if stem and (forms := tuple(form for form in FORMS if self.file(stem + form.extension))):
                return Resource(stem, forms)
        return None

    def _current_manifest(self) -> Manifest:
        try:
            status = (self._folder / MANIFEST_FILE).stat()
        except OSError:
            return Manifest()
        if (version := (status.st_ino, status.st_mtime_ns)) != self._manifest_version:
            self._manifest, self._manifest_version = read_manifest(self._folder), version
        return self._manifest
