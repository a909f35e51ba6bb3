"""What Danish, Norwegian and English surveyors call the files, columns and values that Lineside reads."""

import re
import unicodedata
from functools import lru_cache

_LETTERS = str.maketrans({"æ": "ae", "ø": "o", "å": "a", "ö": "o", "ä": "ae", "é": "e"})


@lru_cache(maxsize=4096)
def folded(word: str) -> str:
    """One spelling for `Højde`, `hoejde` and `HOJDE`."""
    return re.sub(r"[\s_.-]+", "", word.lower().translate(_LETTERS)).replace("oe", "o").replace("aa", "a")


def _meanings(**words: str) -> dict[str, tuple[str, ...]]:
    """Each word with its meanings, in the order in which they are listed."""
    found: dict[str, tuple[str, ...]] = {}
    for meaning, spellings in words.items():
        for word in dict.fromkeys(map(folded, spellings.split())):
            found[word] = (*found.get(word, ()), meaning)
    return found


_STEMS = _meanings(
    tracks="spor spormidte spormidter spormidt senterlinje senterlinjer centerlinje centerlinjer",
    mileage="km kilometrering kilometerspring kjedebrudd kilometersten kilometertavler kilometermerker",
    gradients="gradienter længdeprofil lengdeprofil stigninger stigning vertikalgeometri",
    speeds="hastigheder hastigheter hastighed hastighet",
    cant="overhøjde overhøjder overhøyde overhøyder",
    obstacles="hindringer forhindringer",
    objects="objekter",
    braking="bremseveje bremsetabeller bremselengder",
    dispensations="dispensationer dispensasjoner",
)

_FROM = "fra fra_km km_fra start_km km_start from_km km_from"
_TO = "til til_km km_til slut_km km_slut slutt_km km_slutt to_km km_to"
_LEVEL = "kote højde høyde so_kote skinnekote skinneoverkant skinnetopp sok elevation"
# A word means the first of its columns that the table can have.
HEADINGS = _meanings(
    track="spor spornr spornummer spornavn",
    name="navn betegnelse",
    kind="type art objekttype",
    **{"from": _FROM, "to": _TO},
    mileage=f"km kilometer kilometrering stationering chainage knækpunkt brekkpunkt {_FROM} from",
    end=f"{_TO} to slut slutt",
    start_mileage="start_km km_start startkilometer startkilometrering",
    back="før km_før bagud",
    ahead="efter etter km_efter km_etter fremad",
    curve_start="tp1 t1 tangent1 tangentpunkt1 tangent_point_1 tangent_start km_tp1 tp1_km se1 afrunding_start",
    curve_end="tp2 t2 tangent2 tangentpunkt2 tangent_point_2 tangent_end tangent_slut km_tp2 tp2_km se2 afrunding_slut",
    x="easting east øst østing østlig x_øst y_øst",
    y="northing north nord nording nordlig x_nord y_nord",
    longitude="lon lng længdegrad lengdegrad",
    latitude="lat breddegrad",
    wkt="geometry geometri",
    height="højde høyde",
    altitude=f"{_LEVEL} z",
    z=_LEVEL,
    top="topp topkote toppkote overkant",
    base="bund bunn bundkote bunnkote underkant",
    width="bredde",
    radius="afrundingsradius vertikalradius",
    gradient="stigning stigning/fald stigning/fall hældning helning promille fald fall",
    speed="hastighed hastighet fart",
    cant="overhøjde overhøyde",
    end_cant="overhøjde_slut overhøyde_slutt overhøjde_til overhøyde_til",
    direction="retning køreretning kjøreretning",
    offset="sideafstand sideavstand afstand_fra_spormidte avstand_fra_spormidt",
    size="størrelse",
    serves="tilhører hører_til",
    bars="streger striber streker",
    packages="pakker",
    precise="præcis presis",
    role="rolle",
    position="beliggenhed beliggenhet",
    note="bemærkning merknad",
    short_name="forkortelse",
    object="objekt",
    rule="regel",
    reference="referanse",
    reason="begrundelse begrunnelse",
    approver="godkender godkjenner",
    date="dato",
    cause="årsag årsak",
    measured="målt",
    required="krav krævet",
)
DOWNHILL = {"fald", "fall"}  # positive where the track falls
VAGUE = {"type", "art", "betegnelse"}  # these give way to any other heading for the same column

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
SIDES = _meanings(left="venstre v", right="højre høyre h")
DIRECTIONS = _meanings(
    up="op opp stigende stigende_km med_km", down="ned faldende fallende synkende faldende_km synkende_km mod_km mot_km"
)
POSITIONS = SIDES | _meanings(single="enkelt enkeltspor")
ROLES = _meanings(
    main="hovedspor", siding="sidespor", stabling="depotspor opstillingsspor hensettingsspor", reversal="vendespor"
) | {
    folded(first + between + second): ("main+reversal",)
    for pair in (("main", "reversal"), ("hovedspor", "vendespor"))
    for first, second in (pair, pair[::-1])
    for between in ("", "+", ",", ";", "/", "&", "|", "and", "og")
}


def stem_of(name: str) -> str:
    """The stem that a file, sheet or layer of this name holds; else the name in lower case."""
    return _STEMS.get(folded(unicodedata.normalize("NFC", name)), (name.strip().lower(),))[0]
