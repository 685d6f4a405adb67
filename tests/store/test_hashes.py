from districting import Recipe
from districting.store.folder import joint_sha256
from districting.store.hashes import stamped


def shapefile(folder):
    for name in ("beats.shp", "beats.shx", "BEATS.DBF"):
        (folder / name).write_text(name)
    return Recipe(current=folder / "beats.shp")


def test_a_sidecar_counts_whatever_the_case_of_its_name(tmp_path):
    saved, _ = stamped(shapefile(tmp_path), {})
    assert stamped(saved, {})[1] == ()
    (tmp_path / "BEATS.DBF").write_text("edited")
    assert "current (beats.shp)" in stamped(saved, {})[1][0]


def test_the_hash_of_an_earlier_release_without_it_is_no_change(tmp_path):
    recipe = shapefile(tmp_path)
    earlier = joint_sha256([tmp_path / "beats.shp", tmp_path / "beats.shx"])
    assert stamped(recipe.override(sha256={"current": earlier}), {})[1] == ()
