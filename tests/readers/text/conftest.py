import pytest

import novelties as nv


@pytest.fixture
def read(tmp_path):
    """Reads a file with this content and name."""

    def read(content, name="book", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return nv.read(path, **options)

    return read


@pytest.fixture
def words(read):
    return lambda *given, **options: read(*given, **options).to_polars()["item"].to_list()


@pytest.fixture
def warned(read):
    return lambda *given, **options: " ".join(read(*given, **options).origin["warnings"])
