import pytest

from pymoo_fjsp import read


@pytest.fixture
def read_text(tmp_path):
    """Reads text as a file whose name gives nothing away."""

    def reader(text, saved_as="utf-8", **options):
        (tmp_path / "shop.dat").write_bytes(text.encode(saved_as))
        return read(tmp_path / "shop.dat", **options)

    return reader
