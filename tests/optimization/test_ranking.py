import numpy as np
import pytest

from wfopt_mdao.optimization.methods.evolution.ranking import criteria, decision_matrix, saw, topsis

# Cirillo's tables 6.2 (Prinses Amalia) and 6.3 (Luchterduinen), by block; four blocks made no progress.
MEASURES = {
    1: ([9.55, 0, 0.0369, 1735.98, 0.00768], [7.36, 0, 0.016, 739.64, 0.00871]),
    2: ([9.68, 109.486, 0.0251, 1351.46, 0.04682], [7.413, 1024.6, 0.0542, 2834.04, 0.1065]),
    3: ([9.66, 973.667, 0.0288, 1542.05, 0.0117], [7.44, 1092.3, 0.0127, 964.593, 0.00572733]),
    4: ([9.54, 0, 0.0535, 876.5, 0.00212], [7.35, 0, 0.0299, 791.375, 0.0016]),
    5: ([9.57, 0, 0.0278, 1116.42, 0.01858], [7.364, 0, 0.03047, 614.631, 0.00323]),
    6: ([9.44, 0, 0.0317, 1389.59, 2.41169e-06], [7.32, 0, 0.0184, 1298.19, 6.07e-05]),
    7: ([9.56, 0, 0.0776, 1302.76, 2.416e-08], [7.43, 0, 0.0048, 665.43, 7.22e-05]),
    8: ([9.52, 0, 0.0599, 1140.45, 0.0199], [7.3388, 0, 0.0214, 622.568, 6.5e-07]),
    9: ([9.76, 0, 0.4462, 2145.22, 2.9e-14], [7.9551, 0, 0.0327, 872.48, 0.00033]),
    10: ([9.77, 420.03, 0.0148, 1529.05, 0.3148], [7.5233, 1167.6, 0.0461, 1142.05, 0.9169]),
    11: ([9.77, 312.5, 0.0634982, 1564.7, 0.3148], [7.48, 788.6, 0.0301, 787.05, 0.0301]),
    15: ([9.44, 0, 0.0229, 8640, 2.85e-06], [7.33, 0, 0.00158, 25072, 0.0002]),
    16: ([9.54, 0, 0.0397, 5210.28, 0.0071], [7.365, 0, 0.0136, 3255.2, 0.0124]),
    17: ([9.57, 0, 0.0309, 4499.28, 0.02748], [7.39, 0, 0.0226, 2924.32, 0.0906]),
    18: ([9.71, 2210.4, 0.1085, 3940.41, 0.10836], [7.478, 5757, 0.0345, 3134.18, 0.6177]),
    20: ([9.53, 0, 0.0379, 3599.94, 0.00159], [7.379, 0, 0.0092, 1745.97, 0.0237]),
    21: ([9.56, 0, 0.0418, 3868.37, 0.00579], [7.38, 0.06, 0.0159, 1968.04, 0.05491]),
    22: ([9.42, 0, 0.0354, 4406.96, 7.9e-07], [7.31, 0, 0.0106, 6596.89, 5.22e-06]),
}
BLOCKS, TABLES = np.array(list(MEASURES)), np.swapaxes(list(MEASURES.values()), 0, 1)
# Table 6.4's last but one column, which eq. 6.6 does not give from the tables above.
ROBUSTNESS = [852, 622, 774, 835, 788, 909, 913, 860, 859, 517, 660, 991, 807, 759, 612, 861, 810, 921]


@pytest.mark.parametrize(
    ("block", "expected"),
    [
        (9, [0.754, 1.00, 0.398, 0.909, 1.000]),
        (11, [0.761, 0.87, 0.800, 0.931, 0.646]),
        (18, [0.762, 0.08, 0.735, 0.805, 0.606]),
        (22, [0.768, 1.00, 0.916, 0.725, 1.000]),
    ],
)
def test_scores_are_those_of_table_6_4(block, expected):
    (scores,) = decision_matrix(TABLES)[block == BLOCKS, :5]
    assert [round(score, 2 if k == 1 else 3) for k, score in enumerate(scores)] == expected


def test_the_leaders_are_those_of_table_6_6():
    scores = decision_matrix(TABLES)
    scores[:, 5] = np.array(ROBUSTNESS) / 1000
    assert BLOCKS[np.argsort(-topsis(scores))][:3].tolist() == [7, 6, 22]
    assert BLOCKS[np.argsort(-saw(scores))][:2].tolist() == [7, 6]


def test_robustness_and_the_norm_by_sum_by_hand():
    measures = np.zeros((2, 3, 5))
    measures[:, :, 0] = [[1, 4, 5], [4, 3, 3]]  # shares of the sum differ by 0.3, 0.1 and 0.2
    scores = decision_matrix(measures, order=1)
    assert scores[:, 0] == pytest.approx([0.75, 0.65, 0.6])
    assert scores[:, 5] == pytest.approx([3 / 6, 5 / 6, 4 / 6])


def test_saw_and_topsis_by_hand():
    scores, weights = np.array([[1.0, 0.2], [0.4, 1.0], [0.4, 0.2]]), [0.5, 0.5]
    assert saw(scores, weights) == pytest.approx([0.6, 0.7, 0.3])
    assert topsis(scores, weights) == pytest.approx([3 / 7, 4 / 7, 0])


def test_criteria_by_hand():
    measures = criteria([1, 2, 3], [0, 0, 6], [4, 5, 6], [2, 4, 6])
    assert measures == pytest.approx([2, 2, 1, 5, 0.158655], abs=1e-6)  # one deviation under the mean


def test_one_case_and_no_violations_leave_all_equal_in_those():
    scores = decision_matrix([[[3, 0, 1, 1, 0], [4, 0, 1, 1, 0]]])
    assert scores[:, [0, 1, 5]] == pytest.approx(np.array([[0.4, 1, 1], [0.2, 1, 1]]))
