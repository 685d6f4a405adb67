from numba import config

from districting.bcp.compiled import kernels
from districting.bcp.compiled.kernels import _choose_cache


def test_kernels_are_kept_in_the_users_cache_only_where_the_package_is_read_only(tmp_path, monkeypatch):
    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setenv("NUMBA_CACHE_DIR", "")
    _choose_cache(tmp_path)
    assert (config.CACHE_DIR, list(tmp_path.iterdir())) == ("", [])
    (tmp_path / "file").touch()
    _choose_cache(tmp_path / "file" / "__pycache__")
    assert config.CACHE_DIR.endswith("compiled")


def test_kernels_of_other_sources_are_dropped(tmp_path, monkeypatch):
    monkeypatch.setattr(kernels, "_cache_folders", {tmp_path})
    kept = {f"grow.grow_{kernels.SOURCES}-12.py311.nbi", "grow.cpython-311.pyc"}
    for name in (*kept, "grow.grow-12.py311.nbi", "grow.grow_0123456789-12.py311.1.nbc"):
        (tmp_path / name).touch()
    kernels._drop_stale_kernels()
    assert {file.name for file in tmp_path.iterdir()} == kept
