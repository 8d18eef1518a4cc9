from wfopt_mdao.flow.comparison import doubts


def test_a_gain_is_doubted_where_another_model_sees_under_half_of_it():
    before = {"own": 100.0, "agrees": 200.0, "differs": 50.0}
    (line,) = doubts(before, {"own": 104.0, "agrees": 204.2, "differs": 50.95})
    assert "the gain of 4.00 % is 1.90 % under differs" in line
    assert not doubts(before, {"own": 100.0, "agrees": 190.0, "differs": 40.0})
