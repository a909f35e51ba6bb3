"""The words that Danish, Norwegian and English surveyors use for the files, columns and values that Lineside reads."""

import re
import unicodedata
from functools import lru_cache

_LETTERS = str.maketrans({"æ": "ae", "ø": "o", "å": "a", "ö": "o", "ä": "ae", "é": "e"})


@lru_cache(maxsize=4096)
def folded(word: str) -> str:
    """Return a word in a spelling for comparing, which is the same for `Højde`, `hoejde` and `HOJDE`."""
    return re.sub(r"[\s_.-]+", "", word.lower().translate(_LETTERS)).replace("oe", "o").replace("aa", "a")


def _meanings(**words: str) -> dict[str, tuple[str, ...]]:
    """Return each folded word with its meanings, in the order in which they are listed."""
    found: dict[str, tuple[str, ...]] = {}
    for meaning, spellings in words.items():
        for word in dict.fromkeys(map(folded, spellings.split())):
            found[word] = (*found.get(word, ()), meaning)
    return found


_DATASET_KINDS = _meanings(
    tracks="spor spormidte spormidter spormidt senterlinje senterlinjer centerlinje centerlinjer sporgeometri sporakse "
    "sporakser sporlinjer linjeføring track centre_line centre_lines center_line center_lines",
    mileage="km kilometrering kilometerspring kjedebrudd kilometersten kilometertavler kilometermerker km_spring "
    "kædebrud kilometerbrud kilometermærker kilometerstolper km_tavler km_sten mileage_breaks km_posts mileages",
    gradients="gradienter længdeprofil lengdeprofil stigninger stigning vertikalgeometri længdeprofiler lengdeprofiler "
    "stigningsforhold stigning_og_fald stigning_og_fall faldtal vertikalprofil vertikalkurvatur vertikaltrase "
    "gradient gradient_profile vertical_profile",
    speeds="hastigheder hastigheter hastighed hastighet hastighedsprofil hastighetsprofil hastighedsprofiler "
    "hastighetsprofiler strækningshastighed strækningshastigheder strekningshastighet strekningshastigheter "
    "linjehastighed linjehastighet linjehastigheter hastighedstabel hastighetstabell fartsgrenser fartsprofil "
    "speed speed_profile line_speed line_speeds",
    cant="overhøjde overhøjder overhøyde overhøyder overhøjdetabel overhøydetabell superelevation",
    obstacles="hindringer forhindringer sigthindringer sikthindringer sikthindre",
    objects="objekter objektliste objekttabel objekttabell signalobjekter sporobjekter",
    braking="bremseveje bremsetabeller bremselengder bremselængder bremsetabel bremsetabell",
    dispensations="dispensationer dispensasjoner",
)

_FROM = "fra fra_km km_fra start_km km_start from_km km_from from_mileage mileage_from from_chainage start_chainage "
_FROM += "chainage_from fra_kilometer fra_stationering"
_TO = "til til_km km_til slut_km km_slut slutt_km km_slutt to_km km_to end_km km_end to_mileage mileage_to end_mileage "
_TO += "to_chainage end_chainage chainage_to til_kilometer til_stationering"
_ALONG = "station stn sta st m profil profilnummer pel"
_HEIGHTS = "level height h elev tor so hoh alt niveau nivå"
_LEVEL = "kote højde høyde so_kote kote_so skinnekote skinneoverkant skinnetopp sok sok_kote elevation altitude "
_LEVEL += "rail_level rail_altitude rail_height rail_elevation track_level top_of_rail tor_level sporkote skinnehøyde "
_LEVEL += f"skinnehøjde sporhøyde skinnetop {_HEIGHTS}"
# A word means the first of its columns that the table can have.
HEADINGS = _meanings(
    track="spor spornr spornummer spornavn track_name track_no track_number",
    name="navn betegnelse",
    kind="type art objekttype",
    start_mileage="start_km km_start startkilometer startkilometrering",
    **{"from": f"{_FROM} start_mileage start", "to": f"{_TO} end slut slutt"},
    mileage=f"km kilometer kilometre kilometrering stationering stasjonering chainage kilometrage knækpunkt brekkpunkt "
    f"{_FROM} from start_mileage {_ALONG}",
    end=f"{_TO} to slut slutt",
    back="før km_før bagud back_mileage",
    ahead="efter etter km_efter km_etter fremad ahead_mileage",
    curve_start="tp1 t1 tangent1 tangentpunkt1 tangent_point_1 tangent_start km_tp1 tp1_km se1 afrunding_start",
    curve_end="tp2 t2 tangent2 tangentpunkt2 tangent_point_2 tangent_end tangent_slut km_tp2 tp2_km se2 afrunding_slut",
    x="easting east øst østing østlig x_øst y_øst e",
    y="northing north nord nording nordlig x_nord y_nord n",
    longitude="lon lng længdegrad lengdegrad",
    latitude="lat breddegrad",
    wkt="geometry geometri",
    height="højde høyde h lower_edge",
    altitude=f"{_LEVEL} z",
    z=_LEVEL,
    top="topp topkote toppkote overkant top_level top_altitude top_elevation top_z z_top tagkote takkote",
    base="bund bunn bundkote bunnkote underkant bottom base_level base_altitude base_elevation base_z z_base",
    width="bredde",
    thickness="tykkelse",
    diameter="diam dia stammediameter trunk_diameter",
    crown_diameter="kronediameter kronediame kronebredde krone crown crown_width diameter_crown canopy_diameter spread",
    radius="afrundingsradius vertikalradius",
    gradient="stigning stigning/fald stigning/fall hældning helning promille fald fall slope grade permil permille",
    speed="hastighed hastighet fart line_speed max_speed speed_limit vmax strækningshastighed linjehastighet "
    "tilladt_hastighed tillatt_hastighet maks_hastighed maks_hastighet",
    cant="overhøjde overhøyde superelevation",
    end_cant="overhøjde_slut overhøyde_slutt overhøjde_til overhøyde_til",
    direction="retning køreretning kjøreretning",
    offset="sideafstand sideavstand afstand_fra_spormidte avstand_fra_spormidt",
    size="størrelse face_width",
    serves="tilhører hører_til",
    bars="streger striber streker",
    packages="pakker",
    precise="præcis presis",
    role="rolle",
    position="beliggenhed beliggenhet",
    note="bemærkning merknad",
    short_name="forkortelse",
    number="nummer stationsnummer stasjonsnummer",
    object="objekt",
    rule="regel",
    reference="referanse",
    reason="begrundelse begrunnelse",
    approver="godkender godkjenner",
    date="dato",
    accuracy="nøjagtighed nøyaktighet horizontal_accuracy h_accuracy hacc h_acc",
    time="tid tidspunkt timestamp",
    cause="årsag årsak",
    measured="målt",
    required="krav krævet",
    distance="distance_along_track",
    **{
        f"measured_{column}": " ".join(
            f"{mark}_{word} {word}_{mark}"
            for word in words.split()
            for mark in (
                "measured",
                "meas",
                "as_built",
                "built",
                "actual",
                "surveyed",
                "målt",
                "opmålt",
                "indmålt",
                "innmålt",
            )
        )
        for column, words in {
            "x": "x e east easting øst",
            "y": "y n north northing nord",
            "z": "z h level kote højde høyde",
            "mileage": "mileage km",
            "offset": "offset sideafstand sideavstand",
        }.items()
    },
)
DOWNHILL = {"fald", "fall"}  # positive where the track falls
# These have other meanings too, and count only above a column of numbers.
IF_NUMBERS = {folded(word) for word in f"{_ALONG} {_HEIGHTS} e n start end slut slutt grade spread".split()}
VAGUE = {"type", "art", "betegnelse", "nummer", *IF_NUMBERS}  # these give way to any other heading for the same column
# What a heading may add to a coordinate's name: its coordinate system, its height datum, or the word coordinate.
QUALIFIER = re.compile(
    r"(?<![^\W_])(kp_?2000_?[jsb]?|(utm|ntm|dktm|zone|sone|epsg|etrs|euref|wgs|dvr|nn)[_:]?\d*n?|dnn|"
    r"zealand|sjælland|jylland|jutland|bornholm|koord(inat)?|coord(inate)?)(?![^\W_])"
)
NOT_GIVEN = {"n/a", "N/A", "n.a.", "N.A.", "#N/A", "#I/T", "-", "–", "—", "NULL", "null", "<Null>"}
NO_NUMBER = NOT_GIVEN | {"na", "NA", "?", "none", "None", "unknown", "Unknown", "ukendt", "Ukendt", "ukjent", "Ukjent"}
TOTALS = {"total", "totals", "totalt", "sum", "subtotal", "grandtotal", "ialt", "tilsammen", "samlet", "hovedtotal"}
EVERY_TRACK = {"*", "all", "alle", "both", "begge", "allespor", "beggespor", "alltracks"}

KINDS = _meanings(
    marker_board="stopmærke stoppskilt markerboard",
    count_down_board="afstandsmærke avstandsskilt",
    rfid_tag="rfid rfid_brikke",
    axle_counter="akseltæller akselteller",
    stopping_marker="standsningsmærke",
    buffer_stop="sporstopper endebutt",
    platform="perron plattform",
    station="stasjon",
    catenary_section="ledningsadskillelse seksjonsfelt",
    hkt_stop_marker="hkt_stopmærke",
    points="sporskifte sporveksel",
    derailer="sporspærre sporsperre",
)
OBSTACLE_KINDS = _meanings(
    mast="køreledningsmast kontaktledningsmast kl_mast",
    vegetation="bevoksning beplantning vegetasjon",
    tree="træ tre",
    hedge="hæk hekk",
)
# Obstacles that stand on the ground, and are higher than a step.
STANDING_KINDS = {
    *("building", "buildings", "house", "shed", "mast", "masts", "pole", "tree", "trees"),
    *("bygning", "bygninger", "bygg", "hus", "skur", "master", "stolpe"),
}
SIDES = _meanings(left="venstre v", right="højre høyre h")
DIRECTIONS = _meanings(
    up="op opp stigende stigende_km med_km rising_mileage",
    down="ned faldende fallende synkende fallende_km faldende_km synkende_km mod_km mot_km falling_mileage",
)
POSITIONS = SIDES | _meanings(single="enkelt enkeltspor")
ROLES = _meanings(
    main="hovedspor",
    siding="sidespor spur yard",
    stabling="depotspor opstillingsspor hensettingsspor",
    reversal="vendespor",
) | {
    folded(first + between + second): ("main+reversal",)
    for pair in (("main", "reversal"), ("hovedspor", "vendespor"))
    for first, second in (pair, pair[::-1])
    for between in ("", "+", ",", ";", "/", "&", "|", "and", "og")
}


def dataset_kind_of(name: str) -> str:
    """The dataset kind that a file, sheet or layer of this name holds; else the name in lower case."""
    return _DATASET_KINDS.get(folded(unicodedata.normalize("NFC", name)), (name.strip().lower(),))[0]
