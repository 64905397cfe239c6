"""The words of a test plan's headings, by what they mean. They are written without accents, in lower case.

The languages are English, German, French, Spanish, Italian, Portuguese, Dutch, Swedish, Polish, Czech and Latvian.
"""

import re
import unicodedata
from functools import lru_cache

_WORDS = {
    "sample": "sample samples specimen specimens coupon probe proben prufling prufkorper grundkorper echantillon "
    "eprouvette muestra probeta campione provino amostra provete monster proefstuk prov probka probki vzorek vzorku "
    "paraugs parauga workpiece prove",
    "id": "id no nr num number nummer numero numer cislo numurs code codigo codice kod label name nom nombre nome "
    "naam namn nazwa nazev nosaukums bezeichnung kennung kennzeichnung designation reference ref referencia "
    "identifier ident #",
    "test": "test tests run trial experiment versuch versuchs prufung pruf essai ensayo prueba prova ensaio teste "
    "proef forsok badanie badania proba zkouska zkousky testa",
    "material": "material materials alloy grade werkstoff legierung materiau matiere alliage aleacion materiale lega "
    "liga materiaal mat",
    "disc": "disc disk plate scheibe scheiben platte disque plaque disco placa piastra schijf skiva tarcza tarczy "
    "disks substrate substrat",
    "ball": "ball sphere kugel bille bola esfera sfera kogel kula kulka kulki kulicka kulicky lode lodites lodite",
    "pin": "pin stift pion perno pino pen trzpien",
    "counterbody": "counterbody counterpart counterface countersample partner gegenkorper antagoniste contrepartie "
    "frotteur contracuerpo contraparte controparte contracorpo tegenloopvlak przeciwprobka przeciwprobki protikus "
    "counter",
    "diameter": "diameter dia diam d ø size durchmesser durchm diametre diametro srednica prumer diametrs",
    "radius": "radius r rayon radio raggio raio straal radie promien polomer radiuss",
    "track": "track spur bahn reibspur piste trace pista huella traccia trilha spoor baan spar tor toru slad sladu "
    "sciezki stopa stopy drahy celina groove",
    "load": "load force fn fz last kraft belastung charge effort carga fuerza carico forza forca belasting kracht "
    "belastning obciazenie sila nacisk zatizeni slodze speks",
    "pressure": "pressure druck pressung pression presion pressione pressao druk tryck cisnienie tlak spiediens",
    "speed": "speed velocity v geschwindigkeit geschw vitesse velocidad velocita velocidade snelheid hastighet "
    "predkosc rychlost atrums hastighed",
    "turning": "rpm drehzahl toerental varvtal obroty otacky apgriezieni",
    "frequency": "frequency freq frequenz frequence frecuencia frequenza frequencia frequentie frekvens czestotliwosc "
    "frekvence",
    "stroke": "stroke hub hublange hubweg schwingweg course carrera corsa curso slag slaglengte slaglangd skok zdvih "
    "gajiens",
    "distance": "distance dist path weg strecke distanz parcours distancia recorrido distanza percorso afstand "
    "stracka droga dystans draha vzdalenost cels",
    "cycles": "cycles cycle laps revolutions revs turns zyklen zyklus umdrehungen tours ciclos vueltas cicli giri "
    "voltas cycli cykler cykle cykli cykly cyklu cikli ciklu",
    "duration": "duration dauer duree duracion durata duracao duur doba ilgums",
    "time": "time zeit temps tiempo tempo tijd tid czas cas laiks",
    "running_in": "runin runningin einlauf rodage rodaje rodaggio inloop inkorning docieranie zabeh piestrade",
    "temperature": "temperature temp temperatur temperatura temperatuur teplota",
    "humidity": "humidity rh hr rf ur feuchte feuchtigkeit humidite hygrometrie humedad umidita umidade humidade "
    "vochtigheid fuktighet wilgotnosc vlhkost mitrums",
    "atmosphere": "atmosphere atmosphare atmosfera atmosfeer atmosfar gas",
    "lubricant": "lubricant lubrication oil grease schmierstoff schmierung schmiermittel ol lubrifiant lubrification "
    "huile lubricante lubricacion aceite lubrificante olio oleo smeermiddel smorjmedel smar smarowanie mazivo "
    "smerviela",
    "customer": "customer client kunde auftraggeber cliente klant kund klient zakaznik klients pasutitajs company "
    "firma",
    "job": "job auftrag auftrags affaire dossier trabajo commessa opdracht uppdrag zlecenie zakazka",
    "order": "order po bestellung bestell commande pedido ordine zamowienie objednavka",
    "project": "project projekt projet proyecto progetto projeto projekts",
    "year": "year jahr annee ano anno jaar rok gads",
    "series": "series serie group gruppe reihe groupe grupo gruppo reeks groep grupp seria grupa serija",
    "operator": "operator tester technician prufer bearbeiter bediener operateur operador operatore operators",
    "date": "date datum fecha data datums tested",
    "received": "received eingang reception recepcion",
    "notes": "notes note comment comments remark remarks bemerkung bemerkungen kommentar notiz anmerkung remarque "
    "remarques commentaire observations observaciones notas nota observacoes opmerking opmerkingen uwagi poznamka "
    "piezimes",
    "description": "description beschreibung descripcion descrizione descricao omschrijving beskrivning opis popis "
    "apraksts",
    "method": "method standard norm methode verfahren norme metodo norma metoda metode",
    "coating": "coating beschichtung schicht revetement recubrimiento rivestimento revestimento belaggning powloka "
    "povlak parklajums",
    "preparation": "preparation finish cleaning vorbereitung praparation preparacion preparazione",
    "density": "density dichte densite densidad densita densidade dichtheid densitet gestosc hustota blivums",
    "hardness": "hardness harte durete dureza durezza hardheid hardhet twardosc tvrdost cietiba",
    "modulus": "modulus modul module modulo",
    "mass": "mass weight masse massen gewicht gewichts poids masa peso massa vikt masy hmotnost masas",
    "loss": "loss lost verlust abnahme perte perdida perdita perda verlies forlust ubytek zudums delta",
    "before": "before initial start vorher vor anfangs avant initiale antes inicial prima iniziale voor fore przed "
    "pred pirms",
    "after": "after final end nachher nach apres finale despues dopo depois na efter pec",
    "scar": "scar wsd kalotte kalotten calotte empreinte cicatriz impronta",
    "width": "width breite largeur ancho anchura larghezza largura breedte bredd szerokosc sirka platums",
    "area": "area flache querschnitt querschnitts section aire seccion sezione",
    "allowable": "allowable allowed permissible zulassiger zulassig admissible admisible ammissibile",
    "wear": "wear worn verschleiss usure desgaste usura slijtage notning zuzycie zuzycia opotrebeni nodilums",
    "depth": "depth height tiefe hohe profondeur hauteur profundidad altura profondita altezza diepte djup glebokosc",
    "required": "required geforderte requise requerida richiesta",
    "life": "life lifetime lebensdauer vie vida vita",
    "half": "half halb halber demi semi",
    "actual": "actual achieved measured effective ist tatsachlich tatsachliche tatsachlicher gemessen gemessene "
    "gemessener reel reelle real reale effettiva effettivo",
    # With one of the next two, a force is no load and a speed no sliding speed.
    "friction": "friction cof mu frottement friccion rozamiento attrito atrito wrijving friktion reibung reibwert "
    "reibkraft reibungs tarcia treni berzes",
    "other": "tangential lateral ft fx fy max maximum min minimum cell scan stylus tip service uncertainty tolerance "
    "error sd std deviation pre preload vorlast critical limit range rate stirring mixing milling sintering annealing "
    "tempering curing casting printing spray clamping welding polishing grinding cutting",
    "": "of the in de du des la le l del della di da do der die van og applied normal normale normalna normalne "
    "normala nominal nominale set target planned soll sliding slide gleit reib lauf glissement deslizamiento "
    "strisciamento scorrimento deslizamento glij glid poslizgu kluzna slides linear lineaire lineal lineare liniowa "
    "total totale gesamt ambient room chamber raum umgebungs ambiante ambiente relative relativa rel luft lucht air "
    "wzgledna contact kontakt rotation rotational rotacion rotazione dreh length lange longueur longitud lunghezza "
    "body type typ tipo appliquee aplicada applicato mean cross young youngs elastic e s anzahl zahl liczba pocet "
    "skaits gaisa static rotating",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}
_UNFOLDED = str.maketrans({"ł": "l", "đ": "d", "⌀": "ø", "∅": "ø", "φ": "ø", "№": "#"})
_SHORTEST_PART, _LONGEST_WORD = 3, 40
UNKNOWN = "?"


def folded(text: str) -> str:
    """Without accents and letter case."""
    letters = unicodedata.normalize("NFKD", text.translate(_UNFOLDED).casefold().translate(_UNFOLDED))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def meanings(heading: str) -> frozenset[str]:
    """What its words mean, with `UNKNOWN` for any that is not in the table."""
    text = re.sub(r"\bn\.? ?(?:°|o\b)", "no ", folded(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])))
    text = re.sub(r"run(?:ning)?[- ]in", "runin", re.sub(r"(?<![a-z])r\. ?([hf])\b", r"r\1", text))
    text = re.sub(r"(?:δ|∆|delta) ?[mw]\b", "mass loss", text)
    text = re.sub(r"\bwear limit\b", "allowable wear", text.replace("±", " half "))
    found = (_parts(word) for word in re.findall(r"[ø#]|[^\W\d_ø]+", text))
    return frozenset(meaning for parts in found for meaning in parts or (UNKNOWN,)) - {""}


@lru_cache(maxsize=4096)
def _parts(word: str) -> tuple[str, ...]:
    """The meanings in a word, which may be a compound such as Kugeldurchmesser, or spelt with ue for ü."""
    for spelt in dict.fromkeys((word, re.sub(r"(?<=[aou])e", "", word))):
        if spelt in _MEANINGS:
            return (_MEANINGS[spelt],)
        for cut in range(len(spelt) - _SHORTEST_PART, _SHORTEST_PART - 1, -1) if len(spelt) < _LONGEST_WORD else ():
            if spelt[:cut] in _MEANINGS and (rest := _parts(spelt[cut:]) or _parts(spelt[cut:].removeprefix("s"))):
                return (_MEANINGS[spelt[:cut]], *rest)
    return ()
