"""memory=, work_dir= and stripe_rows=."""

import certify_matrix as cm
import numpy as np
import pytest

P = 131071


def random(rows, cols):
    return np.random.default_rng(1).integers(P, size=(rows, cols))


def test_a_matrix_past_the_cap_needs_a_folder_and_then_has_the_same_proof(tmp_path):
    a = random(20000, 200)
    with pytest.raises(MemoryError, match=r"work_dir=, and memory= .* 32 MB of disk"):
        cm.rank(a, modulus=P, memory="12M")
    proof = cm.rank(a, modulus=P, memory="12M", work_dir=tmp_path)
    assert bytes(proof) == bytes(cm.rank(a, modulus=P))
    (kept,) = tmp_path.iterdir()
    assert kept.name == f"rank-{cm.digest(a, modulus=P)[:16]}.proof"
    assert kept.read_bytes() == bytes(proof)


def test_the_stripes_stay_until_the_proof_is_safe(tmp_path):
    a, options = random(40, 40), {"modulus": P, "work_dir": tmp_path, "stripe_rows": 10}
    obstacle = tmp_path / f"det-{cm.digest(a, modulus=P)[:16]}.proof"
    obstacle.mkdir()
    with pytest.raises(IsADirectoryError):
        cm.det(a, **options)
    assert len(list(tmp_path.glob("*.stripe"))) == 4
    with pytest.raises(ValueError, match="holds another job"):
        cm.det(a.T, **options)
    obstacle.rmdir()
    next(tmp_path.glob("*-10-20.stripe")).write_bytes(b"lost")
    with pytest.warns(cm.InputWarning, match="10-20.stripe: it is damaged"):
        assert bytes(cm.det(a, **options)) == bytes(cm.det(a, modulus=P))
    assert list(tmp_path.iterdir()) == [obstacle]


def test_explicit_factors_say_that_they_stay_in_memory(tmp_path):
    with pytest.warns(cm.InputWarning, match="no checkpoints"):
        cm.det([[1]], modulus=7, factors=True, work_dir=tmp_path)


@pytest.mark.parametrize(
    "options",
    [{"memory": "lots"}, {"work_dir": 3}, {"work_dir": ""}, {"stripe_rows": 0}],
)
def test_an_option_that_makes_no_sense_is_named(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))}="):
        cm.det([[1]], **options)
