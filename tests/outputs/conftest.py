import pytest

from tests.builders import WELLS, build

HOSTILE = "</script><b id=injected>`${alert(1)}` {{ 7*7 }} $x^ & \x07"
CURVED = """<LandXML><Alignment name="a" staStart="-200"><CoordGeom>
<Line><Start>2130000 6670000</Start><End>2130000 6671000</End></Line>
<Curve rot="ccw"><Start>2130000 6671000</Start><Center>2130800 6671000</Center>
<End>2130800 6671800</End></Curve>
</CoordGeom><StaEquation staInternal="500" staAhead="400"/></Alignment></LandXML>"""


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """A project with a curve, a negative start, an overlap, varying ground, a gap and hostile text; run."""
    folder = tmp_path_factory.mktemp("awkward")
    tables = {
        "ground.csv": "station,blanket_thickness\n-2+00,40\n12+00,10\n19+00,14\n",
        "units.csv": f'from,to,geomorphic_unit,note,FS,fid\n0+00,3+00,"{HOSTILE}",=1+1,1,2\n',
    }
    files = {
        "l.xml": CURVED,
        "old.csv": 'well,station,state\n=2+2,15+00,\n"Two\nlines, A",15+20,abandoned\n',
        "b.csv": f'boring,station,offset\n"{HOSTILE}",1+00,20 R\n',
    }
    levee = build(
        folder,
        {"blanket_thickness": None},
        name=HOSTILE,
        alignment={"file": "l.xml"},
        tables=tables,
        files=files,
        cases={"low": {"water_offset": -4}, HOSTILE: {}},
        wells=WELLS | {"existing": "old.csv", "no_drill": ["16+00 to 16+30"]},
        report={"prepared_by": HOSTILE},
        borings={"locations": "b.csv"},
    )
    levee.run(folder / "out")
    return levee, folder / "out"


@pytest.fixture(scope="session")
def feather_package(feather, tmp_path_factory):
    folder = tmp_path_factory.mktemp("feather")
    feather.run(folder)
    return folder
