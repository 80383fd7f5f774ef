import pytest


@pytest.fixture
def saved(tmp_path):
    def save(text, encoding="utf-8", name="table"):
        path = tmp_path / name
        path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
        return path

    return save
