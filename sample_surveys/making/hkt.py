"""The made-up HKT sample: a line that falls towards a terminal station, with made-up braking tables."""

import math
from pathlib import Path

SPEEDS = 30, 40, 50, 60, 70, 80, 90, 100, 120
BANDS = (-35, -22.5), (-22.5, -10), (-10, 35)
BORDERS = 200, 520, 900, 1200, 1420, 1600, 1800, 2050, 2300, 2480, 2600, 2760, 2830, 3000, 3150, 3400, 3600, 3760
MARKERS = {
    820: "line,",
    1720: "line,",
    2400: "line,",
    2750: "platform_divide,",
    2985: "station,110",
    3940: "buffer_stop,",
}
SURVEY = """# Made up: the line does not exist, and the braking tables are not those of BN1-170.
name = "Askemose to Birkelund (made up)"
description = "A made-up line with HKT, for trying Lineside. No such railway exists."
crs = "EPSG:2197"
rules = "hkt"
surveyed = "all"
"""


def _km(metres: float) -> str:
    return f"{metres // 1000:.0f}+{metres % 1000:03.0f}"


def _braking() -> list[str]:
    """Even braking after a delay. The figures are arbitrary."""
    rows = ["brake,gradient_from,gradient_to,from_speed,to_speed,distance,table,made_up"]
    for brake, rate in ("emergency", 0.85), ("service", 0.9):
        for low, high in BANDS:
            for start in SPEEDS:
                for end in (0, *(speed for speed in SPEEDS if speed < start and brake == "emergency")):
                    distance = start / 1.8 + (start**2 - end**2) / 25.92 / (rate + low / 100)
                    rows.append(f"{brake},{low},{high},{start},{end},{math.ceil(distance)},Made-up table,yes")
    return rows


def _objects() -> list[str]:
    rows = ["kind,name,track,mileage,end,direction,side,stop_at,safety_distance,signal_type,measured_length,short_name"]
    for number, at in enumerate(BORDERS, 101):
        rows.append(f"hkt_interval_border,{number},1,{_km(at)},,up,,,,,{'320.4' if number == 101 else ''},")
    for number, (at, stop) in enumerate(MARKERS.items(), 1):
        rows.append(f"hkt_stop_marker,HKT_{number},1,{_km(at)},,up,right,{stop},,,")
    return [
        *rows,
        "signal,I_As,1,2+410,,up,right,,,i,,",
        "signal,PU_As,1,2+995,,up,right,,,pu,,",
        "station,Askemose,1,2+410,3+300,,,,,,,As",
        "platform,PL_As,1,2+770,2+980,,left,,,,,",
        "station,Birkelund,1,3+650,3+980,,,,,,,Bi",
        "platform,PL_Bi,1,3+765,3+960,,left,,,,,",
        "catenary_section,L_1,1,1+500,1+560,,,,,,,",
        "catenary_section,L_2,1,3+420,3+480,,,,,,,",
        "buffer_stop,BS_Bi,1,3+980,,up,,,,,,",
    ]


def write_hkt(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    tables = {
        "tracks": ["track,x,y", "1,500000,6170000", "1,503840,6171120"],
        "gradients": ["track,mileage,gradient,altitude", "1,0+000,2,40", "1,0+700,-4,", "1,1+300,-25,", "1,1+700,-3,"],
        "speeds": ["track,from,to,speed", "1,0+000,2+450,100", "1,2+450,4+000,70"],
        "objects": _objects(),
        "braking": _braking(),
    }
    (folder / "survey.toml").write_text(SURVEY, encoding="utf-8", newline="\n")
    for stem, rows in tables.items():
        (folder / f"{stem}.csv").write_text("\n".join(rows) + "\n", encoding="utf-8", newline="\n")
