from numba import config

from districting.bcp.compiled.kernels import _choose_cache


def test_kernels_are_kept_in_the_users_cache_only_where_the_package_is_read_only(tmp_path, monkeypatch):
    monkeypatch.setattr(config, "CACHE_DIR", "")
    monkeypatch.setenv("NUMBA_CACHE_DIR", "")
    _choose_cache(tmp_path)
    assert (config.CACHE_DIR, list(tmp_path.iterdir())) == ("", [])
    (tmp_path / "file").touch()
    _choose_cache(tmp_path / "file" / "__pycache__")
    assert config.CACHE_DIR.endswith("compiled")
