"""A made-up line whose answers are worked out by hand, through the command. It needs no outside data."""

import json

import pytest
import shapely

from lineside.cli import main
from surveys import X, Y, write_survey

# The board stands 2.5 m to the right, with a face 0.5 m wide. The shed ends 100 m before it, 0.5 m to the right.
# The line from the driver to the face's far edge grazes that corner at this distance from the board:
SEEN = 100 * 2.75 / (2.75 - 0.5)


def write_line(folder):
    shed = shapely.box(X + 930, Y - 9, X + 940, Y - 0.5).wkt
    return write_survey(
        folder,
        'surveyed = "all"',
        speeds_csv="track,from,to,speed\n1,0+000,3+000,90\n",
        obstacles_csv=f'name,kind,height,wkt\nShed,building,9,"{shed}"\n',
        objects_csv="kind,name,track,mileage,end,direction,side,offset,size\n"
        "marker_board,MB_Ab01,1,1+040,,up,right,2.5,0.5\n"
        "balise,B1,1,2+000,,,,,\n"
        "balise,B2,1,2+001.5,,,,,\n"
        "catenary_section,CS,1,1+000,1+010,,,,\n",
    )


@pytest.mark.parametrize(
    ("rule", "name", "measured", "required", "cause"),
    [
        ("2.3.2-5", "MB_Ab01", SEEN, 136, "Shed"),
        ("2.3.3-2", "MB_Ab01", 1040 - 1010, 190, "CS"),
        ("2.5.1-2", "B1", 1.5, 5.4, "B2"),
    ],
    ids=["visibility", "catenary", "spacing"],
)
def test_each_of_the_three_answers(tmp_path, capsys, rule, name, measured, required, cause):
    assert main(["check", str(write_line(tmp_path)), "--format", "json"]) == 1
    findings = json.loads(capsys.readouterr().out)["findings"]
    (found,) = (finding for finding in findings if (finding["rule"], finding["object"]) == (rule, name))
    assert (found["status"], found["required"], found["cause"]) == ("fail", required, cause)
    assert found["measured"] == pytest.approx(measured, abs=0.15)
