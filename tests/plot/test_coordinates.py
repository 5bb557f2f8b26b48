import numpy as np
import pytest
from numpy.testing import assert_allclose

import gnfast
from gnfast import Graph, plot
from gnfast.plot._coordinates import coordinates_of

PATH = [(0, 1), (1, 2), (2, 3)]
EAST, NORTH = [11.0, 11.2, 11.6, 11.8], [59.9, 60.0, 60.1, 60.0]
NAN = float("nan")


def placed(edges=PATH, nodes=None, **columns):
    return coordinates_of(Graph(edges, nodes=nodes, node_data=columns))


@pytest.mark.parametrize(
    ("columns", "aspect"),
    [
        ({"x": EAST, "y": NORTH}, 1),
        ({"lon": EAST, "lat": NORTH}, 2),  # at 60 degrees north, a degree east is half as long
        ({"Latitude": NORTH, "Longitude": EAST}, 2),
        ({"x": EAST, "y": NORTH, "street_count": [1, 2, 2, 1]}, 2),
        ({"lon": NORTH, "lat": EAST, "X": EAST, "Y": NORTH}, 1),
        ({"x": list("abcd"), "y": EAST, "lon": EAST, "lat": NORTH}, 2),
    ],
)
def test_the_columns_that_place_nodes(columns, aspect):
    found = placed(**columns)
    assert_allclose(found.at.T, [EAST, NORTH])
    assert found.aspect == pytest.approx(aspect)
    assert_allclose(np.ptp(found.framed(), axis=0), [2, aspect / 2])


@pytest.mark.parametrize(
    "columns", [{}, {"x": EAST}, {"x": [1] * 4, "y": [2] * 4}, {"x": [1, 2, NAN, np.inf], "y": NORTH}]
)
def test_columns_that_place_nothing(columns):
    assert placed(**columns) is None


def test_a_node_without_coordinates_goes_near_its_neighbours_or_below_the_rest():
    found = placed(nodes=range(5), x=[0, NAN, 20, 30, NAN], y=[0, 5, 10, 0, NAN])
    assert found.guessed == 2
    assert np.linalg.norm(found.at[1] - (10, 5)) == pytest.approx(1)
    assert found.at[4, 1] < 0


def test_a_map_is_not_torn_at_the_180th_meridian():
    assert placed(lon=[178, 179, -179, -178], lat=[-17] * 4).at[:, 0].tolist() == [178, 179, 181, 182]


@pytest.mark.parametrize("draw", [lambda graph, ax: plot.communities(graph, [0, 0, 1, 1], ax=ax), plot.betweenness])
def test_pictures_are_in_the_units_of_the_map(draw):
    ax = pytest.importorskip("matplotlib.figure").Figure().add_subplot()
    draw(Graph(PATH, node_data={"lon": EAST, "lat": NORTH}), ax=ax)
    assert_allclose(ax.collections[-1].get_offsets().T, [EAST, NORTH])
    assert ax.get_aspect() == pytest.approx(2)
    assert 10.9 < ax.get_xlim()[0] < 11 < 11.8 < ax.get_xlim()[1] < 11.9
    assert 59.8 < ax.get_ylim()[0] < 59.9 < 60.1 < ax.get_ylim()[1] < 60.2


def test_circles_keep_the_shape_of_the_map():
    ax = pytest.importorskip("matplotlib.figure").Figure().add_subplot()
    graph = Graph([*PATH, *((4, friend) for friend in range(4))], node_data={"x": [*EAST, 0], "y": [*NORTH, 0]})
    plot.circles(gnfast.ego.extract(graph, 4), [{0, 1}, {2, 3}], ax=ax)
    assert_allclose(ax.collections[-1].get_offsets()[:, 0], [-1, -0.5, 0.5, 1])
