"""The words by which headers and labels say what they are."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A name without case, accents or punctuation: ``Read.count`` gives ``readcount``."""
    return "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if c.isalnum())


class Names:
    """A family of column names: regular expressions for their `key`, and other families."""

    def __init__(self, *parts: "str | Names") -> None:
        text = " ".join(part if isinstance(part, str) else part.pattern for part in parts)
        plain = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        self.pattern: str = "|".join("".join(plain).split())
        self._match = re.compile(self.pattern).fullmatch

    def __contains__(self, name: str) -> bool:
        return self._match(key(name)) is not None


# The columns of counts, best first. Tools give several, and the first family holds the main one.
COUNTS = (
    Names("dup(licate)?count clonecount readcount clones templates freqcount"),
    Names(
        "counts? (abs(olute)?|raw|total|token|word|term)(freq|frequency|counts?) abundances? "
        "(num|n|numberof|noof)?(reads|occurr?ences|individuals)"
    ),
    Names(
        "fre?q freqs frequency frequencies frequence frequenza? frecuencia frequencia haufigkeit "
        "anzahl menge individuen(zahl)? abundanz abondance effectifs? abundancia abbondanza "
        "cantidad conteo quantidade contagem (n|no|num|numero|nombre|nb)?d?e?individu(o?s|i) "
        "aantal antall? liczba liczebnosc pocet lukumaara yksilomaara darab "
        "количество численность частота 数量 个体数 個体数 频数 頻度 개체수"
    ),
    Names("(umi|uniquemolecule|uniqueumi|cons|consensus)count umis? copies copy hits tokens tf"),
)
# Names that mean a count only when nothing else does.
VAGUE_COUNTS = Names(
    "f n num number size total sum value weight degree cnt qty quantity abund .+(count|counts|freq)"
)
# The weight of an edge is a count, but that of an animal is not.
MASSES = Names(
    "(body|dry|wet)?(weight|mass)([km]?g)? biomass[ae]? wt wgt gewicht poids peso cover(age)? "
    "deckung cobertura recouvrement density"
)

SIZES = Names("m sizes? clustersize clonesize degree multiplicity coverage depth kmerfreq(uency)?")
VAGUE_SIZES = Names("r j i x k counts? freq frequency abundance occurr?ences times.* individuals")
CLUSTERS = Names(
    "vm clusters (unique|distinct)kmers km nr nj fj fk freq(uency)?offreq.* countofcounts? "
    "(n|num|no|number)(of)?(distinct)?(species|types|words|items|clusters|nodes|kmers|otus|clones)"
)
VAGUE_CLUSTERS = Names("n f counts? freq frequency number types words items nodes kmers")

_NODE = "(node|user|vertex)?(id|name)?"
SOURCES = Names(
    f"(source|src|from|sender|citing|follower|origin|ego){_NODE} u start(node|id) "
    "(node|vertex|id|user|protein|gene|author|numericid)(1|a|from)"
)
TARGETS = Names(
    f"(target|tgt|dst|dest|destination|to|receiver|recipient|cited|followee|alter){_NODE} "
    "v followed end(node|id) (node|vertex|id|user|protein|gene|author|numericid)(2|b|to)"
)
WEIGHTS = Names("w wt weights? edgeweight value n counts? freq frequency multiplicity")

TAXA = Names(
    "(species|spp?|taxon|taxa|z?otus?|asvs?|feature|gene|clone|clonotype|kmer)(id|name|code)? "
    "(scientific|sci|latin|common|vernacular)name representativesequence morphospecies binomial "
    "art(en|name|navn|namn)? especes? especies? specie soort(naam)? gatunek druh laji faj takson "
    "вид(ы)? таксон 物种 種名? 种名? 종명?"
)
WORDS = Names(
    "words? wordform tokens? terms? types? items? lemma ngram hashtag wort mot palabra palavra "
    "parola woord słowo slovo слово 词 単語"
)
TAXONOMY = Names("taxonomy (consensus)?lineage kingdom phylum family genus")
# What tells two items with one name apart, as a noun and a verb are.
KINDS = Names("u?x?pos(tag)? tag partofspeech (word)?class category wortart headword gram.*")
# What divides the individuals of a species within one sample.
TRAITS = Names("sex gender caste morph (life)?stage (age|size)(class|group)? .*length dbh height")
_ID = "s?(id|name|no|nr|code|number)?"
# The columns of samples, surest first: a sample, a place or a source, and a time or a group.
SAMPLE_RANKS = (
    Names(
        f"(sample|library|doc|document|checklist|submission|deployment|repertoire|probe){_ID} "
        "(echantillon|muestra|amostra|campione|monster|proba|probka|vzorek|nayte|aufnahme)(id)? "
        "проба образец 样本 样品 サンプル"
    ),
    Names(
        f"(site|plot|station|releve|quadrat|transect|trap|subject|locality|location){_ID} "
        f"(patient|donor|book|chapter|standort|flache|fundort|parcell?[ea]|sitio|locatie){_ID} "
        "probeflache falle placette localite estacion estacao localidade? stazione sito "
        "lokal(itet)? stanowisko lokalita paikka koeala участок площадка станция "
        "样地 样方 地点 調査地 지점"
    ),
    Names("group year date month jahr datum annee fecha ano anno jaar год дата"),
)
SAMPLES = Names(*SAMPLE_RANKS)
# In metadata, the column of the samples' names.
SAMPLE_NAMES = Names("samples? sample(id|name)s? id name file(name)?")
# A column that says what the number in each row measures.
QUANTITIES = Names("par parameter (measure|measurement|quantity|value)(type|unit)? metric units?")
IDS = Names(
    r"unnamed\d+ id idx index k no nr row(names?|id)? rank rang name label user node author "
    "(word|type|token|item|tax|taxonomy|sequence|seq|user|node|page|cluster|record)id cluster"
)
ITEMS, LABELS = Names(TAXA, WORDS), Names(TAXA, WORDS, SAMPLES, IDS)
NOTES = Names("notes? remarks? comments? description taxonomy (consensus)?lineage")
RECORDS = Names(
    "(record|row|obs|observation|occurrence|event|transaction|order|entry|line|serial|tag|object)?"
    "(id|no|nr|number|key) record row obs index idx uuid guid timestamp"
)
# Numbers that describe an item or a sample, and count nothing.
MEASURES = Names(
    ".*(rank|length|percent|percentage|proportion|fraction|permillion|timestamp) "
    "(norm|rel|relative|cum|cumul|cumulative)(freq|frequency|range|count|abundance|sum).* "
    "[vdjc]?(sequence|germline|alignment)?(start|end) .*(score|support|identity) cumulative "
    "range docf docfreq df arf dispersion len pct ipm num(otu|asv|phylo)s confidence time "
    "day week season "
    "lat latitude lon long longitude x y elevation altitude depth ph temp temperature area "
    ".*(easting|northing) utm[xyens]* (decimal|verbatim)(latitude|longitude) "
    "block rep replicate treatment sign share age dbh height slope aspect salinity moisture "
    "(elevation|altitude|depth|length|height|area|temp|temperature|dbh)(c?m|mm|m2|ha|c) "
    "hohe tiefe profondeur profundidad altitud temperatura?"
)

# Labels, as keys, that belong to a sample or to an item.
SAMPLE_LABELS = Names(
    r"(sample|samp|site|plot|station|st|rel|releve|quadrat|transect|trap|doc|text|patient|subject"
    r"|year|yr|day|week|rep|lib|s|[sed]rr)\d+[a-z]?\d* (sample|site|plot|station)[a-z] "
    r"x?(19|20)\d\d"
)
ITEM_LABELS = Names(
    r"(z?otu|asv|sv|spp?|spec?|species|taxon|gene|clone|denovo|word|term|item|ens[a-z]*[gt])\d+ "
    r"[0-9a-f]{32} [acgt]{20,}"
)
SEQUENCE = re.compile(r"[ACGTN]{20,}")
BINOMIAL = re.compile(r"[A-Z][a-z]{2,}[ ._][a-z]{2,}")

# What sequencing tools call the reads that belong to no item, and what people call a mixed lot.
UNASSIGNED = re.compile(
    r"(?i)__[a-z_]+|\*|(n?_)?(un(classified|assigned|mapped|aligned|integrated|grouped|binned)"
    r"|unmatched|multi_?mapping|no_?feature|no[ _](hits?|match)|not[ _]a(ligned|ssigned)"
    r"|too_low_aqual|alignment_not_unique)([ _]reads)?|n?_ambiguous|unassigned_\w+"
    r"|cannot be assigned.*|belong to a .* with less than .*"
)
OTHER_CATEGORIES = Names(
    "unknowns? unid(entified)? undetermined not(identified|determined) indet others? rest "
    "remainder ambiguous chimeras? singletons na blank sonstige unbestimmt autres? otros "
    "(total|(un)?mapped|raw|input|filtered)reads"
)
STATISTICS = Names(
    "mean average median min(imum)? max(imum)? sd stdev se variance percent(age)? types tokens "
    "(species|taxon|taxa)?richness (n|no|num|number)(of)?(species|taxa|otus|individuals|samples) "
    "abundance individuals occurr?ences? frequency occupancy shannon.* simpson.* evenness "
    "diversity artenzahl mittel(wert)? stetigkeit richesse moyenne riqueza media promedio"
)
_TOTAL_WORDS = (
    "(sub|sous-)?tot(als?|ale|aal|alt|aux)|(zwischen)?summ[ea]|sums?|somm[ea]|s[ou]ma"
    r"|(ins)?gesamt\w*|razem|celkem|yhteensä|összesen|toplam"
    "|итого|всего|сумма|合计|合計|总计|総計|합계"
)
_TOTAL = re.compile(rf"(?i)\W*((grand|column|row|overall)[ _.]?)?({_TOTAL_WORDS}|all)(\b|_)")
_SUBTOTAL = re.compile(rf"(?i)(\b|_)({_TOTAL_WORDS})(\b|_)")


def is_total(label: str) -> bool:
    """Whether a label could announce a total. It could as well be a word."""
    return _TOTAL.match(label) is not None


def is_subtotal(label: str) -> bool:
    """Whether a label holds a word for a total anywhere, as ``Beetles, total`` does."""
    return _SUBTOTAL.search(label) is not None


def is_summary(label: str) -> bool:
    """Whether a label could announce a total or another statistic."""
    return is_total(label) or re.split(r"[(\[]", label)[0] in STATISTICS or "%" in label[:1]


def sample_rank(name: str) -> int | None:
    """How surely a name means the sample, from 0 for the surest; None if it does not."""
    return next((rank for rank, names in enumerate(SAMPLE_RANKS) if name in names), None)


def is_remark(line: str) -> bool:
    """Whether a line that is not a row of the table reads as a remark, not as a damaged row."""
    words = re.findall(r"[^\W\d_]{2,}", line) if " " in line.strip() else []
    decoration = not any(map(str.isalnum, line))
    announced = line.lstrip().startswith(("#", "%", "(", "[", "*")) or ": " in line
    return is_total(line) or decoration or announced or len(words) >= 3


def count_rank(name: str) -> int | None:
    """How surely a name means the count, from 0 for the surest; None if it does not."""
    if name in MEASURES or "%" in name:
        return None
    short = re.split(r"[(\[]", name)[0]  # as of "Frequency (focus)" and "count [reads]"
    return next((i for i, names in enumerate([*COUNTS, VAGUE_COUNTS]) if short in names), None)


def is_known(name: str) -> bool:
    """Whether a name is any of the usual names of a column."""
    families = (SIZES, CLUSTERS, SOURCES, TARGETS, LABELS, MEASURES)
    return count_rank(name) is not None or any(name in names for names in families)
