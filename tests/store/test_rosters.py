import numpy as np

from districting.sources.rosters.read import read_roster
from districting.store.rosters import write_roster


def test_a_renamed_roster_is_read_back_as_it_was(tmp_path):
    text = "beat,call sign,days,shift\n1,A,Fri-Mon,22-06\n1,B,MWF,22-06\n1,C,daily,06-22\n*,D,daily,00-24\n"
    (tmp_path / "old.csv").write_text(text)
    old = read_roster(tmp_path / "old.csv")
    write_roster(tmp_path / "new.csv", old.renamed(["01", "2"], ["=East", "1"]))
    assert (tmp_path / "new.csv").read_text().startswith("district,days,shift,cars\n")
    assert "\n=" not in (tmp_path / "new.csv").read_text()
    new = read_roster(tmp_path / "new.csv")
    np.testing.assert_array_equal(new.table(["=East", "1", "other"]), old.table(["1", "2", "3"]))
