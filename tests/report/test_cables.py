from matplotlib.figure import Figure

from wfopt_mdao.economics.cables import route
from wfopt_mdao.plant.cables import CableType, Collection
from wfopt_mdao.report.cables import plot_cables


def test_cables_are_drawn_by_type_with_a_legend():
    collection = Collection([0, 0], catalogue=[CableType(200, 180, 300), CableType(100, 100, 200)])
    axes = Figure().subplots()
    thin, thick, _ = plot_cables(axes, route([[0, 1000], [0, 3000]], None, 10e6, collection))
    labels = [text.get_text() for text in axes.get_legend().get_texts()]
    assert labels == ["100 mm²: 2.0 km", "200 mm²: 1.0 km", "Substation"]
    assert thin.get_segments()[0].tolist() == [[0, 3000], [0, 1000]]
    assert thin.get_linewidth() < thick.get_linewidth()
