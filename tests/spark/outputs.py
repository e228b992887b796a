import gzip


def lines_of(path):
    """The lines of a file, or of a folder's parts one after another."""
    files = sorted(path.glob("part-*")) if path.is_dir() else [path]
    unpacked = (gzip.decompress(f.read_bytes()) if f.suffix == ".gz" else f.read_bytes() for f in files)
    return b"".join(unpacked).split(b"\n")
