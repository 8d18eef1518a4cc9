from wfopt_mdao.report.count_sweep import count_sweep_figure


def test_the_farm_its_peak_and_the_average_turbine():
    curve = [{"count": count, "aep_gwh": aep} for count, aep in ((2, 20), (4, 32), (6, 30))]
    farm, each = count_sweep_figure(curve).axes
    assert [line.get_xydata().tolist() for line in farm.lines] == [[[2, 20], [4, 32], [6, 30]], [[4, 32]]]
    assert each.lines[0].get_ydata().tolist() == [10, 8, 5]
