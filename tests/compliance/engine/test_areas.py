import pytest

from compliance.contract import Area, Layout
from compliance.engine.areas import AreaIndex
from tests.compliance.engine.loads import area, judged, load

L_SHAPE = ((0, 0), (10, 0), (10, 2), (2, 2), (2, 10), (0, 10))
BOW_TIE = ((0, 0), (10, 10), (10, 0), (0, 10))


@pytest.mark.parametrize(
    ("outline", "x", "y", "radius", "expected"),
    [
        (L_SHAPE, 1, 5, 0.9, "in"),
        (L_SHAPE, 1, 5, 1.1, "maybe"),
        (L_SHAPE, 5, 5, 2.9, "out"),
        (L_SHAPE, 5, 5, 3.1, "maybe"),
        (L_SHAPE, 2 + 1e-12, 5, 0, "maybe"),
        (L_SHAPE, None, 0, 0, "maybe"),
        (BOW_TIE, 1, 5, 0, "in"),
        (BOW_TIE, 9, 5, 0, "in"),
        (BOW_TIE, 5, 1, 0, "out"),
        (((0, 0), (4, 0)), 2, 1, 2, "maybe"),
    ],
)
def test_where_a_load_is(outline, x, y, radius, expected):
    index = AreaIndex([Area(name="Z", kind="storage", outline_m=outline)])
    (found,) = index.locate_all([load("A", "acid", x=x, y=y, radius95_m=radius)])
    assert ("Z" in found.areas, "Z" in found.possible_areas) == (
        expected == "in",
        expected == "maybe",
    )


def test_the_engine_gives_loads_back_as_they_were_put():
    put = load("A", "acid", x=1, y=1)
    assert judged(put, layout=Layout(areas=(area("Z", 0, 0, 5, 5),))).loads == {"A": put}
