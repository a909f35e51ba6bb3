"""A made-up single line with a siding, under ETCS between level 0 and ATC."""

from pathlib import Path

_FILES = {
    "survey.toml": """\
name = "Rørholm (made up)"
description = "A made-up main line for trying Lineside, with deliberate faults. No such railway exists."
crs = "EPSG:2197"
rules = "fjernbane"
surveyed = "all"

[settings]
# Made up, like the rest. ORF gives no sight distances.
marker_sight = 150
plate_sight = 20
electrification_entered = true
""",
    "tracks.csv": """\
track,x,y,z,start_mileage,role
1,520000,6200000,20,0+000,main
1,524000,6200000,20,,
2,521900,6200000,20,1+900,siding
2,521960,6200006,20,,
2,522250,6200006,20,,
""",
    "speeds.csv": """\
track,from,to,speed
1,0+000,0+400,80
1,0+400,4+000,140
2,1+900,2+250.299,40
""",
    "objects.csv": """\
kind,name,track,mileage,end,direction,side,serves,other_level,short_name
station,Rørholm,1,1+500,2+700,,,,,Rh
etcs_transition,TR_West,1,0+400,,up,,,level_0,
start_of_etcs_marker,SE_West,1,0+400,,up,right,,,
end_of_etcs_marker,EE_West,1,0+400,,down,right,,,
etcs_transition,TR_East,1,3+600,,down,,,atc,
start_of_etcs_marker,SE_East,1,3+600,,down,right,,,
marker_board,Rh-01,1,0+800,,up,right,,,
marker_board,Rh-03,1,1+600,,up,right,,,
marker_board,Rh-05,1,2+600,,up,right,,,
marker_board,Rh-07,2,2+248,,up,left,,,
marker_board,Rh-02,1,3+200,,down,right,,,
marker_board,Rh-04,1,2+100,,down,left,,,
marker_board,Rh-06,1,1+300,,down,right,,,
marker_board,Rh-08,2,2+020,,down,right,,,
rfid_tag,TAG_Rh-03,1,1+600,,up,right,Rh-03,,
points,P_01,1,1+900,,,,,,
position_indicator,PI_P_01,1,1+900,,,right,P_01,,
derailer,DR_01,2,1+990,,down,,,,
unelectrified_track,UE_2,2,1+960,2+250,,,,,
buffer_stop,BS_2,2,2+250,,up,,,,
level_crossing,LX_Mosevej,1,1+050,1+060,,,,,
possession,PO_Points,1,1+850,1+950,,,,,
""",
}


def write_fjernbane(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in _FILES.items():
        (folder / name).write_text(text, "utf-8", newline="\n")
