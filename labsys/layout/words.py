"""The words that labsys knows in names, in the main European languages and some others.

They are listed in lower case, without separators. A word that is added here can end a sample's name sooner,
so it must not be one that people call samples by.
"""

import re
import unicodedata
from collections.abc import Iterable
from enum import StrEnum


class Meaning(StrEnum):
    WORD = "word"
    NUMBER = "number"
    TRACK = "track"
    WEAR = "wear"
    """A track, unless another word says what is worn."""
    COUNTERBODY = "counterbody"
    TEXTURE = "texture"
    LOG = "log"
    INSTRUMENT = "instrument"
    SPECIMEN = "specimen"
    DETAIL = "detail"
    INITIAL = "initial"
    RUNIN = "runin"
    FINAL = "final"
    BEFORE = "before"
    AFTER = "after"
    PREPARATION = "preparation"
    CLEANING = "cleaning"
    DISTANCE = "distance"
    CYCLES = "cycles"
    TIME = "time"
    ANGLE = "angle"
    POSITION = "position"
    PART = "part"
    DATE = "date"
    LOAD = "load"
    SPEED = "speed"
    TEMPERATURE = "temperature"
    CONDITION = "condition"
    """Another amount that tells tests apart, such as 6mm or 1M NaCl."""
    REPLICATE = "replicate"


CHECKPOINTS = frozenset({Meaning.DISTANCE, Meaning.CYCLES, Meaning.TIME})
ROLES = frozenset({Meaning.TRACK, Meaning.WEAR, Meaning.COUNTERBODY, Meaning.TEXTURE, Meaning.LOG, Meaning.SPECIMEN})
STAGES = frozenset({Meaning.INITIAL, Meaning.RUNIN, Meaning.FINAL, Meaning.BEFORE, Meaning.AFTER})
CONDITIONS = frozenset({Meaning.LOAD, Meaning.SPEED, Meaning.TEMPERATURE, Meaning.CONDITION, Meaning.REPLICATE})
NAMING = CONDITIONS | {Meaning.WORD, Meaning.NUMBER, Meaning.PREPARATION, Meaning.CLEANING}
"""What can be part of a sample's name. All else describes one of its measurements."""

_WORDS = {
    Meaning.TRACK: """track tracks weartrack weartracks groove grooves spur spuren verschleissspur verschleißspur
        verschleisspur verschleissspuren verschleißspuren reibspur laufspur piste pistes sillon pista pistas huella
        huellas surco traccia tracce solco trilha trilhas sulco spoor slijtspoor slijtagespoor slad slady
        bruzda stopa stopy drazka slitspar notningsspar kulumisura nyom kopasnyom след дорожка
        slidspor slitespor izi urma pedsakas слід доріжка ιχνος 磨痕 摩耗痕 磨损轨迹 마모트랙 마모흔""",
    Meaning.WEAR: """wear scar scars wearscar crater verschleiss verschleiß abrieb kalotte usure desgaste usura slijtage
        zuzycie wytarcie opotrebeni slitage kuluminen kopas uzura nodilums износ slitasje asinma obraba trosenje dilimas
        знос φθορα 磨损 摩耗 마모""",
    Meaning.COUNTERBODY: """counterbody counterface counterpart ball pin kugel stift gegenkorper gegenkoerper bille pion
        antagoniste contrecorps bola esfera contracuerpo contracorpo pino sfera perno controcorpo kogel tegenloper
        kulka przeciwprobka trzpien kulicka kula шарик контртело bilye kroglica kuglica golyo кулька
        对磨球 磨斑 ボール 相手材""",
    Meaning.TEXTURE: """surface surfaces texture roughness topography oberflache oberflaeche oberflachen rauheit
        rauigkeit rauhigkeit topographie topografie rugosite superficie rugosidad rugosita rugosidade textura topografia
        oppervlak oppervlakte ruwheid powierzchnia chropowatosc povrch drsnost yta ytjamnhet karheus erdesseg rugozitate
        raupjums virsma шероховатость поверхность ytrahet ruhed ruhet overflade overflate yuzey puruzluluk hrapavost
        siurkstumas шорсткість τραχυτητα
        粗糙度 表面粗糙度 表面形貌 粗さ 表面粗さ 조도 표면조도 거칠기""",
    Meaning.LOG: """friction frictionlog log logs cof tribo tribometer tribometers tribometry reibwert reibwerte reibung
        reibzahl reibkraft reibkoeffizient reibungskoeffizient frottement frottements tribometre friccion rozamiento
        tribometro attrito atrito wrijving tarcie tarcia trybometr treni tribometr friktion kitka surlodas frecare berze
        трение umt ducom antonpaar friksjon surtunme trenje trintis тертя трибометр τριβη
        摩擦 摩擦系数 摩擦曲线 摩擦係数 마찰 마찰계수""",
    Meaning.INSTRUMENT: """profile profiles profil profils profili profily profilo perfil perfiles perfis profiel
        profielen profilometer profilometry profilometre profilometro profilometr perfilometro perfilometria
        profilometria profilometrie tastschnitt scan scans trace traces stylus confocal konfokal interferometer
        microscope microscopy mikroskop mikroskopie microscopio dektak talysurf talymap surftest mitutoyo keyence zygo
        alicona sensofar hommel mahr nanofocus surfcom bruker rtec photo photos foto fotos picture pictures image images
        bild bilder imagenes immagini zdjecia measurement measurements messung messungen messdaten mesure mesures
        medida medidas medicion mediciones misura misure meting metingen pomiar pomiary mereni data daten donnees datos
        dati dados dane raw rawdata rohdaten export exports results ergebnisse resultats resultados risultati wyniki
        профиль профилометр профилограмма προφιλ 轮廓 프로파일""",
    Meaning.SPECIMEN: "disc disk scheibe disque disco schijf tarcza",
    Meaning.DETAIL: "copy kopie copie copia kopia",
    Meaning.INITIAL: """initial unworn notworn nonworn virgin asreceived vorher ausgangszustand neuzustand
        unverschlissen initiale vierge nonuse inicial iniziale vooraf poczatkowy poczatkowa исходная""",
    Meaning.RUNIN: """runin runningin einlauf einlaufen eingelaufen rodage rodaje rodaggio amaciamento inloop docieranie
        docieraniu docieraniem zabeh zabehu inkorning приработка приработки""",
    Meaning.FINAL: "final worn nachher danach verschlissen finale koncowy koncowa",
    Meaning.BEFORE: """before pre pretest vor avant antes prima voor przed pred fore innan ennen elott pirms до oncesi
        inainte prije πριν 试验前 磨损前 試験前 시험전""",
    Meaning.AFTER: """after post posttest nach apres despues tras dopo depois apos efter jalkeen utan po na после etter
        sonrasi dupa poslije після μετα 试验后 磨损后 試験後 시험후""",
    Meaning.PREPARATION: """polishing polish grinding lapping honing coating machining turning blasting etching
        nitriding hardening annealing texturing treatment polieren politur schleifen lappen honen beschichten
        beschichtung polissage rectification revetement pulido rectificado lucidatura rettifica polimento polijsten
        polerowaniu polerowaniem szlifowaniu szlifowaniem lesteni""",
    Meaning.CLEANING: "cleaning washing reinigung reinigen nettoyage limpieza pulizia limpeza czyszczeniu",
    # Phrases in which a known word means something else.
    Meaning.WORD: """pinon ballon pinondisc pinondisk ballondisc ballondisk ballonflat pinonflat pinonplate ballonplate
        stiftscheibe kugelscheibe piondisque billedisque spurgear spurgears ballbearing ballbearings ballscrew weartest
        weartests brakedisc brakedisk""",
}

_BEFORE_A_NUMBER = {
    Meaning.POSITION: """pos position posicion posizione posicao positie pozycja poz pozice stelle messstelle punkt
        point punto ponto spot loc location""",
    Meaning.REPLICATE: """rep repl replicate repeat repetition run trial wdh wiederholung lauf durchlauf replica
        repeticion ripetizione repeticao herhaling powtorzenie opakovani""",
    Meaning.PART: "part teil partie parte deel czesc segment seg",
    Meaning.CYCLES: "cycle cycles zyklus zyklen ciclo ciclos cicli cykl",
}
BEFORE_A_NUMBER = {word: meaning for meaning, listed in _BEFORE_A_NUMBER.items() for word in listed.split()}

SAMPLE_NOUNS = frozenset(
    """sample specimen test exp experiment no nr probe versuch prufling muster echantillon eprouvette essai muestra
    probeta ensayo prueba campione provino prova amostra ensaio monster proef probka vzorek zkouska prov nayte minta
    proba paraugs образец numune prove uzorak vzorec зразок δοκιμιο""".split()  # noqa: SIM905
)
"""A number after one of these counts samples."""

PROJECT_NOUNS = frozenset(
    """project projekt projet proyecto progetto projeto proje job order auftrag commande pedido commessa zlecenie
    zakazka batch lot lote lotto partia series serie seria reihe versuchsreihe campaign campagne week woche kw semaine
    semana settimana проект серия партия""".split()  # noqa: SIM905
)
"""A folder with one of these and a number holds samples."""

MATERIALS = frozenset(
    """steel stahl acier acero acciaio aco staal stal ocel bronze bronce bronzo brons braz brass messing laiton laton
    ottone latao mosiadz copper kupfer cuivre cobre rame aluminium aluminum aluminio alluminio titanium titan titane
    titanio castiron gusseisen fonte ghisa alumina zirconia ptfe peek pom pps pa6 pa66 uhmwpe 100cr6 42crmo4 16mncr5
    316l ti6al4v""".split()  # noqa: SIM905
)

_YEAR = re.compile(r"(?:19[5-9]|20[0-3])\d")
_DIGIT, _LETTER, _LONG_NUMBER = re.compile(r"\d"), re.compile(r"[^\W\d_]"), re.compile(r"\d{3}")


def is_year(folder: str) -> bool:
    return _YEAR.fullmatch(folder) is not None


def is_label(name: str) -> bool:
    """It looks like what people write on a specimen, such as B17 or 2041, and not like a word."""
    return bool(_DIGIT.search(name) and (_LETTER.search(name) or _LONG_NUMBER.search(name)))


class _Folding(dict[int, str]):
    def __missing__(self, code: int) -> str:
        letter, *marks = list(unicodedata.normalize("NFD", chr(code).lower()))
        # A Korean syllable falls into letters, not into a letter and its accents.
        self[code] = letter.translate(_STROKED) if all(map(unicodedata.combining, marks)) else chr(code)
        return self[code]


_FOLDING = _Folding()
_STROKED = str.maketrans("łøıđς", "loidσ")


def folded(text: str) -> str:
    """In lower case and without accents, character for character, so that places in it are places in `text`."""
    return text.lower() if text.isascii() else text.translate(_FOLDING)


def spelling(word: str) -> str:
    """A word or phrase as the tables list it."""
    return "".join(filter(str.isalnum, folded(unicodedata.normalize("NFC", word))))


WORDS = {spelling(word): meaning for meaning, listed in _WORDS.items() for word in listed.split()}

OwnWords = tuple[tuple[str, str], ...]
"""A lab's words and what they mean, in a form that can key a cache."""


def own_words(words: Iterable[tuple[str, str]]) -> OwnWords:
    return tuple(sorted((spelling(word), meaning) for word, meaning in words))
