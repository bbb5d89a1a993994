"""The words by which headers and labels say what they are."""

import re
import unicodedata
from functools import lru_cache


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """A name without case, accents or punctuation: ``Read.count`` gives ``readcount``."""
    return "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if c.isalnum())


class Names:
    """A family of column names, given as regular expressions for their `key`."""

    def __init__(self, patterns: str) -> None:
        self._pattern = re.compile("|".join(patterns.split()))

    def __contains__(self, name: str) -> bool:
        return self._pattern.fullmatch(key(name)) is not None


# The columns of counts, best first. Tools give several, and the first family holds the main one.
COUNTS = (
    Names("dup(licate)?count clonecount readcount clones templates freqcount"),
    Names(
        "counts? (abs(olute)?|raw|total|token|word|term)(freq|frequency|counts?) abundances? "
        "(num|n|numberof|noof)?(reads|occurr?ences|individuals)"
    ),
    Names("fre?q freqs frequency frequencies frequence frequenz frecuencia haufigkeit anzahl"),
    Names("(umi|uniquemolecule|uniqueumi|cons|consensus)count umis? copies copy hits tokens tf"),
)
# Names that mean a count only when nothing else does.
VAGUE_COUNTS = Names("f n num number size total sum value weight degree cnt .+(count|counts|freq)")
# The weight of an edge is a count, but that of an animal is not.
MASSES = Names("(body)?(weight|mass)(k?g)? biomass wt wgt")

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
    "scientificname representativesequence"
)
WORDS = Names("words? wordform tokens? terms? types? items? lemma ngram hashtag")
TAXONOMY = Names("taxonomy (consensus)?lineage kingdom phylum family genus")
SAMPLES = Names(
    "(sample|site|plot|station|releve|quadrat|transect|trap|doc|document|subject|library|locality"
    "|location)s?(id|name|no|code|number)? group year date month"
)
IDS = Names(
    r"unnamed\d+ id idx index k no nr row(names?|id)? rank rang name label user node "
    "(word|type|token|item|tax|taxonomy|sequence|seq|user|node|page|cluster|record)id cluster"
)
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
    "range docf docfreq df arf dispersion len pct ipm numotus confidence time day week season "
    "lat latitude lon long longitude x y elevation altitude depth ph temp temperature area "
    "block rep replicate treatment sign share age dbh height"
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
BINOMIAL = re.compile(r"[A-Z][a-z]{2,}[ ._][a-z]{2,}")

_TOTAL = re.compile(
    r"\W*((grand|column|row|overall)[ _.]?)?"
    r"(totals?|totale|totaal|sums?|summe|somme|suma|gesamt\w*|all|итого|всего|合计|合計|总计)(\b|_)",
    re.IGNORECASE,
)


def is_total(label: str) -> bool:
    """Whether a label could announce a total. It could as well be a word."""
    return _TOTAL.match(label) is not None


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
    families = (*COUNTS, VAGUE_COUNTS)
    # "Frequency (focus)" and "count [reads]" are known by their first part.
    short = re.split(r"[(\[]", name)[0]
    return next((rank for rank, names in enumerate(families) if short in names), None)


def is_known(name: str) -> bool:
    """Whether a name is any of the usual names of a column."""
    families = (SIZES, CLUSTERS, SOURCES, TARGETS, TAXA, WORDS, SAMPLES, IDS, MEASURES)
    return count_rank(name) is not None or any(name in names for names in families)
