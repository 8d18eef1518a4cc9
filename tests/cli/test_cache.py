import os
from pathlib import Path

from wfopt_mdao.cli.cache import compile_cache


def test_with_nowhere_to_write_the_cache_is_temporary(monkeypatch, capsys):
    monkeypatch.setenv("NUMBA_CACHE_DIR", "")
    with compile_cache():
        assert not os.environ["NUMBA_CACHE_DIR"]
    monkeypatch.setattr(os, "access", lambda *_: False)
    with compile_cache():
        folder = Path(os.environ["NUMBA_CACHE_DIR"])
        assert folder.is_absolute()
        (folder / "code").touch()
    assert not folder.exists()
    assert "set NUMBA_CACHE_DIR" in capsys.readouterr().err
