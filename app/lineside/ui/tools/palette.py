"""Sorts the kinds of object into the groups of the Place menu."""

from lineside.language import phrase
from lineside.model.kinds import Board, Kind

_SIGNS, _REST = phrase("Boards and signs"), phrase("Other equipment")
_LISTED = {
    phrase("Signals"): "signal shunting_signal",
    phrase("Balises and train control"): "balise rfid_tag grouped_balise atc_balise lokaltog_balise access_point "
    "hkt_interval_border etcs_transition level_transition_point",
    phrase("Train detection"): "axle_counter track_section undetected_gap detection_overlap",
    phrase("Points and track ends"): "points derailer buffer_stop position_indicator point_indicator crank_cabinet "
    "key_lock control_panel",
    phrase("Crossings"): "level_crossing user_worked_crossing staff_crossing staff_crossing_signal crossing_board "
    "road_signal barrier_drive crossing_hut",
    phrase("Stations and structures"): "station platform platform_monitor tunnel tunnel_gate bridge",
    phrase("Catenary"): "catenary_section unelectrified_track booster_transformer",
    phrase("Areas and borders"): "border possession work_area temporary_shunting_area shunting_area_border "
    "terminal_track avalanche_area",
}
_GROUP_OF = {name: group for group, names in _LISTED.items() for name in names.split()}
GROUPS = _SIGNS, *_LISTED, _REST  # untranslated, in the menu's order


def group_of(kind: Kind) -> str:
    """Return a kind's group. One that is not listed goes by whether it is a board or a sign."""
    is_sign = issubclass(kind.type, Board) or kind.name.endswith(("_sign", "_board", "_marker", "_pole"))
    return _GROUP_OF.get(kind.name, _SIGNS if is_sign else _REST)
