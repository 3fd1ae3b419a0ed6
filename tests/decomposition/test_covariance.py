import numpy as np
import pytest

from uccuts.decomposition import covariance


@pytest.mark.parametrize(("precision", "error"), [(np.float64, 1e-10), (np.float32, 1e-3)])
@pytest.mark.parametrize(("pieces", "threads"), [(7, 1), (40, 1), (40, 3)])
def test_it_is_the_plain_sum_over_the_columns(pieces, threads, precision, error, monkeypatch):
    monkeypatch.setattr(covariance, "WORK_PER_THREAD", 1)
    random = np.random.default_rng(pieces)
    table = random.normal(size=(9, 5))
    source, slot, row = (random.integers(end, size=pieces) for end in (9, 8, 12))
    groups = np.sort(random.choice([0, 2, 3, 4], 15))
    spreads = random.normal(size=(15, 8)) * (random.random((15, 8)) < 0.4)
    entries = np.zeros((15, 12))
    for i in range(pieces):
        entries[:, row[i]] += table[source[i], groups] * spreads[:, slot[i]]
    found = covariance.Pieces(table, source, slot, row, 12).covariance(
        groups, spreads.astype(precision), threads
    )
    assert found == pytest.approx(entries.T @ entries, abs=error)
