"""A small file in each known format. Each holds items seen 5, 2, 1 and 1 times."""

import io
import json
import zipfile

import h5py
import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from dplstan import Spectrum

TRUTH = [5, 2, 1, 1]
# Items by samples.
MATRIX = np.array([[3, 0, 2], [0, 2, 0], [1, 0, 0], [0, 0, 1]])
BY_UNIT = Spectrum([1, 2], [3, 1], units=3)


def tabs(text):
    return text.replace(" ", "\t").replace("~", " ")


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def biom_json(dense=False, **changes):
    entries = [[int(i), int(j), float(MATRIX[i, j])] for i, j in np.argwhere(MATRIX)]
    table = {
        "data": MATRIX.tolist() if dense else entries,
        "rows": [{"id": name} for name in "wxyz"],
        "columns": [{"id": name} for name in "ABC"],
        "matrix_type": "dense" if dense else "sparse",
    }
    return json.dumps(table | changes)


def biom_hdf5():
    file, matrix = io.BytesIO(), sparse.csr_array(MATRIX.astype(float))
    with h5py.File(file, "w") as table:
        table["observation/ids"], table["sample/ids"] = list("wxyz"), list("ABC")
        for part in ("data", "indices", "indptr"):
            table[f"observation/matrix/{part}"] = getattr(matrix, part)
    return file.getvalue()


def anndata(normalized=False):
    file, matrix = io.BytesIO(), sparse.csr_array(MATRIX.T.astype("float32"))
    with h5py.File(file, "w") as root:
        counts = root.create_group("layers/umi" if normalized else "X")
        counts.attrs["encoding-type"] = "csr_matrix"
        counts.update({part: getattr(matrix, part) for part in ("data", "indices", "indptr")})
        if normalized:
            root["X"] = np.log1p(MATRIX.T)
        root["obs/id"], root["var/id"] = list("ABC"), list("wxyz")
        root["obs/kind/categories"], root["obs/kind/codes"] = ["T", "NK"], [1, 0, -1]
        root["obs"].attrs.update({"_index": "id", "column-order": ["kind"]})
        root["var"].attrs.update({"_index": "id", "column-order": []})
    return file.getvalue()


def cell_ranger():
    file, matrix = io.BytesIO(), sparse.csc_array(MATRIX)
    with h5py.File(file, "w") as root:
        root["matrix/features/name"], root["matrix/barcodes"] = list("wxyz"), list("ABC")
        root["matrix"].update({x: getattr(matrix, x) for x in ("data", "indices", "indptr")})
    return file.getvalue()


def conllu(*documents):
    lines = []
    for words in documents:
        lines += ["# newdoc", "# text = ...", "1-2\tab" + "\t_" * 8]
        lines += [f"{i}\t{w}\tl\tX\t_\t_\t0\tdep\t_\t_" for i, w in enumerate(words, 1)]
        lines += ["1.1\tgap" + "\t_" * 8, ""]
    return "\n".join(lines)


def chains(header, row):
    """Two chains for each cell, whose reads differ widely, and a cell of no clonotype."""
    clones = [*"aaaaabbcd", "None"]
    rows = (
        row.format(cell=cell, clone=clone, chain=chain, reads=90 * cell + 7)
        for cell, clone in enumerate(clones)
        for chain in ("TRA", "TRB")
    )
    return "\n".join([header, *rows])


PICARD = (
    "## htsjdk.samtools.metrics.StringHeader\n# MarkDuplicates I=a.bam\n\n"
    "## METRICS CLASS\tpicard.sam.DuplicationMetrics\nLIBRARY\tREAD_PAIRS_EXAMINED\nlib\t9\n\n"
    "## HISTOGRAM\tjava.lang.Double\n"
)
SHARED = tabs(
    "label Group numOtus Otu1 Otu2 Otu3 Otu4 Otu5\n"
    "unique A 5 2 0 1 0 1\nunique B 5 0 2 0 0 0\nunique C 5 2 0 0 1 0\n"
    "0.03 A 4 3 0 1 0\n0.03 B 4 0 2 0 0\n0.03 C 4 2 0 0 1\n"
)
KRAKEN = tabs(
    "10.00 2 2 U 0 unclassified\n90.00 18 1 R 1 root\n85.00 17 8 G 10 ~~Aus\n"
    "25.00 5 1 S 11 ~~~~Aus~a\n20.00 4 4 S1 12 ~~~~~~Aus~a~x\n10.00 2 2 S 13 ~~~~Aus~b\n"
    "5.00 1 1 S 14 ~~~~Aus~c\n5.00 1 1 S 15 ~~~~Aus~d\n"
)
OCCURRENCES = (
    "occurrenceID,eventID,scientificName,individualCount,organismQuantity,organismQuantityType,"
    "occurrenceStatus\n1,A,Aus a,3,,,present\n2,A,Aus c,,,,present\n3,B,Aus b,,2,individuals,\n"
    "4,B,Aus e,,,,absent\n5,C,Aus a,2,,,present\n6,C,Aus d,1,,,present\n"
)
GBIF = tabs(
    'gbifID species scientificName locality individualCount\n1 Aus~a Aus~a~L. "by~the 4\n'
    '2 Aus~a Aus~a~minor 12"~up \n3 Aus~b Aus~b x 2\n4  Aus x 7\n5 Aus~c Aus~c x \n'
    "6 Aus~d Aus~d x 1\n"
)
META = (
    '<archive xmlns="http://rs.tdwg.org/dwc/text/"><core fieldsTerminatedBy="\\t" '
    'rowType="http://rs.tdwg.org/dwc/terms/Occurrence"><files><location>o.txt</location></files>'
    '<id index="0"/><field index="1" term="http://rs.tdwg.org/dwc/terms/scientificName"/>'
    '<field index="2" term="http://rs.tdwg.org/dwc/terms/individualCount"/></core></archive>'
)
UCI = "3\n4\n5\n1 1 3\n1 3 1\n2 2 2\n3 1 2\n3 4 1\n"
GML = (
    'Creator "x"\ngraph [ directed 1\n'
    + "".join(f"node [ id {i} ]\n" for i in range(4))
    + "".join(
        f"edge [ source {a} target {b} value {w} ]\n"
        for a, b, w in [(0, 1, 3), (0, 1, 2), (1, 0, 2), (2, 0, 1), (3, 0, 1)]
    )
    + "]\n"
)
GRAPH = nx.MultiDiGraph([(0, 1, {"weight": 4}), (0, 1), (1, 0), (1, 2), (2, 0), (3, 0)])
GRAPHML = "\n".join(nx.generate_graphml(GRAPH))

# The tool, the file, the options that it needs, and whether it has the units of MATRIX.
FILES = [
    ("Picard", PICARD + tabs("set_size all_sets optical_sets\n1.0 2 0\n2.0 1 1\n5.0 1 0\n\n")),
    (
        "Picard",
        PICARD + tabs("BIN CoverageMult all_sets\n1.0 1 2\n2.0 1.7 1\n3.0 2 0\n5.0 2.4 1\n"),
    ),
    ("Picard", PICARD + tabs("duplication_group_count lib\n1 2\n2 1\n5 1\n")),
    ("Picard", "set_size,all_sets,optical_sets\n1,2,0\n2,1,1\n5,1,0\n"),
    ("fgbio", "family_size,count,fraction_gt_or_eq_family_size\n1,2,1\n2,1,0.5\n5,1,0.25\n"),
    ("fgbio", "family_size,cs_count,ds_count\n1,7,2\n2,3,1\n5,0,1\n", {"column": "ds_count"}),
    ("fgbio", "ab_size,ba_size,count\n1,0,2\n1,1,1\n3,2,1\n"),
    ("ntCard", tabs("F1 9\nF0 4\n1 2\n2 1\n3 0\n4 0\n5 1\n")),
    ("ntCard", tabs("F1 9\nF0 4\nf1 2\nf2 1\nf5 1\n")),
    ("ntCard", tabs("k f n\n21 1 7\n21 2 1\n31 1 2\n31 2 1\n31 5 1\n"), {"sheet": 31}),
    ("SpadeR", "1 2 2 1 5 1\n", {"format": "spectrum"}),
    ("SpadeR", "1\n2\n2\n1\n5\n1\n", {"format": "spectrum"}),
    ("BIOM", biom_json(), {}, True),
    ("BIOM", biom_json(dense=True), {}, True),
    ("BIOM", biom_hdf5(), {}, True),
    ("QIIME 2", zipped({"0a-1b/data/feature-table.biom": biom_hdf5()}), {}, True),
    ("QIIME", tabs("#OTU~ID A B C\nw 3 0 2\nx 0 2 0\ny 1 0 0\nz 0 0 1\n"), {}, True),
    ("mothur", SHARED, {"sheet": 0.03}, True),
    (
        "mothur",
        tabs("label Group numOtus Otu1 Otu2 Otu3 Otu4 note\n")
        + SHARED[SHARED.index("0.03") :].replace("\n", "\tok\n"),
        {},
        True,
    ),
    ("mothur", SHARED.partition("\n")[2], {"sheet": "0.030"}, True),
    ("mothur", pd.read_csv(io.StringIO(SHARED), sep="\t"), {"sheet": 0.03}, True),
    ("mothur", tabs("unique 2 7 1\n0.03 5 2 1 0 0 1\n"), {"sheet": 0.03}),
    ("mothur", tabs("0.03 5 2 1 0 0 1\n")),
    ("mothur", tabs("unique 5 4 2 1 1 1\n0.03 4 5 2 1 1\n"), {"sheet": 0.03}),
    ("mothur", tabs("label numOtus Otu1 Otu2 Otu3 Otu4\n0.03 4 5 2 1 1\n")),
    ("mothur", tabs("0.03 4 a,b,c,d,e f,g h i\n")),
    (
        "mothur",
        tabs(
            "taxlevel rankID taxon daughterlevels total A B C\n0 0 Root 4 9 4 2 3\n"
            "1 0.1 w 0 5 3 0 2\n1 0.2 x 0 2 0 2 0\n1 0.3 y 0 1 1 0 0\n1 0.4 z 0 1 0 0 1\n"
        ),
        {"sheet": 1},
        True,
    ),
    (
        "10x Genomics",
        chains(
            "barcode,is_cell,contig_id,chain,reads,raw_clonotype_id",
            "b{cell},True,b{cell}{chain},{chain},{reads},{clone}",
        )
        + "\nb99,False,b99TRA,TRA,3,a",
    ),
    ("10x Genomics", "clonotype_id,frequency,proportion\na,5,.6\nb,2,.2\nc,1,.1\nd,1,.1\n"),
    ("AIRR", chains("cell_id,clone_id,locus,duplicate_count", "c{cell},{clone},{chain},{reads}")),
    (
        "AIRR",
        chains("cell_id,junction,duplicate_count", "c{cell},{chain}{clone},{reads}")
        .replace("TRANone", "")
        .replace("TRBNone", ""),
        {"by": "junction"},
    ),
    (
        "BD Rhapsody",
        chains(
            "Cell_Index,Chain_Type,CDR3_Nucleotide,Read_Count", "{cell},{chain},{clone},{reads}"
        ),
        {"by": "CDR3_Nucleotide"},
    ),
    ("AIRR", "sequence_id,cell_id,clone_id,duplicate_count\na,,1,5\nb,,1,2\nc,,1,1\nd,,2,1\n"),
    ("MiXCR", "cloneId,readCount,readFraction\n0,5,.6\n1,2,.2\n2,1,.1\n3,1,.1\n"),
    ("immunarch", "Clones,Proportion,V.end\n5,.6,9\n2,.2,8\n1,.1,9\n1,.1,7\n"),
    ("VDJtools", "count,freq,cdr3nt\n5,.6,A\n2,.2,C\n1,.1,G\n1,.1,T\n"),
    ("immunoSEQ", "rearrangement,templates,seq_reads\nA,NA,5\nC,NA,2\nG,NA,1\nT,NA,1\n"),
    ("Darwin Core", OCCURRENCES, {}, True),
    ("Darwin Core", pd.read_csv(io.StringIO(OCCURRENCES)), {}, True),
    ("Darwin Core", zipped({"meta.xml": "", "occurrence.txt": OCCURRENCES}), {}, True),
    ("GBIF", GBIF),
    ("GBIF", zipped({"0012345-240101000000000.csv": GBIF})),
    ("CoNLL-U", conllu(['"', '"', '"', "A"], ["#", "#"], ['"', '"', "a"]), {}, True),
    ("zipfR", tabs("m Vm\n1 2\n2 1\n5 1\n")),
    ("zipfR", tabs("k f type\n1 5 a\n2 2 b\n3 1 c\n4 1 d\n")),
    ("AntConc", "Type,Freq,Range,NormFreq\na,5,2,.6\nb,2,1,.2\nc,1,1,.1\nd,1,1,.1\n"),
    (
        "Matrix Market",
        "%%MatrixMarket matrix coordinate integer general\n" + UCI.replace("\n", " ", 2),
        {"degree": "in"},
        True,
    ),
    ("UCI bag of words", UCI, {}, True),
    ("LDA-C", "2 0:3 2:1\n1 1:2\n2 0:2.0 3:1\n", {}, True),
    ("SVMlight", "1 0:3 2:1\n-1 1:2\n1 0:2 3:1\n", {}, True),
    ("SVMlight", "# my corpus\n1.5 qid:1 0:3 2:1 # a\n-1 qid:1 1:2\n0,2 qid:2 0:2 3:1\n", {}, True),
    ("CoNLL-U", "0.1\tpro" + "\t_" * 8 + "\n" + conllu("aaaaabbcd").split("\n", 3)[3]),
    (
        "mothur",
        SHARED[: SHARED.index("unique")].replace("numOtus", "numASVs").replace("\tOtu5", "")
        + SHARED[SHARED.index("0.03") :],
        {},
        True,
    ),
    (
        "mothur",
        tabs("label numPhylos P1 P2 P3 P4\n1 4 a,b,c,d,e f,g h i\n2 1 a,b,c,d,e,f,g,h,i\n"),
        {"sheet": 1},
    ),
    (
        "mothur",
        "#Compressed Format: groupIndex,abundance.\n"
        + tabs(
            "#1,A 2,B 3,C\nRepresentative_Sequence total A B C\nw 5 1,3 3,2\nx 2 2,2\ny 1 1,1\n"
            "z 1 3,1\n"
        ),
        {},
        True,
    ),
    (
        "mothur",
        tabs("Representative_Sequence total A B C\nw 5 3 0 2\nx 2 0 2 0\ny 1 1 0 0\nz 1 0 0 1\n"),
        {},
        True,
    ),
    (
        "Darwin Core",
        zipped(
            {"meta.xml": META, "o.txt": "1\tA a\t3\n2\tA a\t2\n3\tB b\t2\n4\tC c\t1\n5\tD d\t1\n"}
        ),
    ),
    ("Darwin Core", OCCURRENCES + "7,C,Aus f,,0,% cover,\n", {}, True),
    (
        "eBird",
        "Submission ID,Scientific Name,Count,Duration,Details\nA,Aus a,3,45,far off\n"
        "A,Aus c,1,45\nB,Aus b,2,9\nC,Aus a,2\nC,Aus d,1\n",
        {},
        True,
    ),
    (
        "Camtrap DP",
        "deploymentID,observationLevel,observationType,scientificName,count\n"
        "A,event,animal,Aus a,3\n"
        "A,media,animal,Aus a,3\nA,event,animal,Aus c,1\nB,event,blank,,\n"
        "B,event,animal,Aus b,2\n"
        "C,event,animal,Aus a,2\nC,event,animal,Aus d,1\nC,event,human,Homo sapiens,1\n",
        {},
        True,
    ),
    (
        "featureCounts",
        tabs(
            "Geneid Chr Start End Strand Length A B C\nw 1;1 5;9 7;12 +;+ 7 3 0 2\n"
            "x 1 20 30 - 11 0 2 0\ny 2 5 9 + 5 1 0 0\nz 2 11 19 + 9 0 0 1\n"
        ),
        {},
        True,
    ),
    (
        "STAR",
        tabs(
            "N_unmapped 9 9 9\nN_multimapping 7 7 7\nN_noFeature 3 12 3\nN_ambiguous 1 0 1\n"
            "g1 5 0 5\ng2 2 1 1\ng3 1 0 1\ng4 1 0 1\n"
        ),
    ),
    ("samtools", tabs("c1 900 5 0\nc2 800 2 1\nc3 700 1 0\nc4 50 1 0\n* 0 0 40\n")),
    (
        "Kaiju",
        tabs(
            "file percent reads taxon_id taxon_name\nf 25 5 11 Aus~a\nf 10 2 12 Aus~b\n"
            "f 5 1 13 Aus~c\nf 5 1 14 Aus~d\nf 55 11 NA unclassified\n"
        ),
    ),
    (
        "web server log",
        "".join(
            f'192.0.2.1 - - [05/May/2021:10:00:00 +0000] "GET /{x} HTTP/1.1" 200 5\n'
            for x in "aaaaabbcd"
        ),
        {"items": "path"},
    ),
    (
        "Gephi",
        "Source,Target,Type,Weight\na,b,Undirected,2\na,c,Directed,2\nc,a,Undirected,1\n"
        "d,a,Directed,1\n",
    ),
    ("Pajek", "*Vertices 4\n*Arcs\n1: 1 2\n2: 1 3 4\n1: 2 1 2\n3 1\n4 1\n"),
    ("Pajek", "*Vertices 4\n*Matrix\n0 5 0 0\n1 0 1 0\n1 0 0 0\n0 0 1 0\n"),
    ("GraphML", GRAPHML.replace('for="edge"', 'for="all"')),
    (
        "GraphML",
        "\n".join(
            nx.generate_graphml(
                nx.DiGraph([(0, 1, {"weight": 5}), (1, 0, {"weight": 2.0}), (2, 0), (3, 0)])
            )
        ),
    ),
    ("AnnData", anndata(), {}, True),
    ("AnnData", anndata(normalized=True), {}, True),
    ("10x Genomics", cell_ranger(), {}, True),
    ("KONECT", "% asym positive\n% 4 4 4\n1 2 5\n2 1 2\n3 1 1\n4 1 1\n"),
    ("SNAP", "# FromNodeId\tToNodeId\n" + "1\t2\n" * 5 + "2\t1\n2\t3\n3\t1\n4\t1\n"),
    ("networkx", "0 1 {'weight': 5}\n1 0 {'weight': 2}\n2 0 {}\n3 0 {}\n"),
    ("Pajek", "*Vertices 4\n*Arcslist\n1 2 3 4 2 3\n\n2 1 3\n3 1\n4 1\n*Edgeslist\n"),
    ("Pajek", '% x\n*Vertices 4\n1 "a b"\n*Arcs :1 "x"\n1 2 4\n2 1 2\n3 1\n*Edges :2 "y"\n1 4\n'),
    ("GML", GML),
    ("GraphML", GRAPHML),
    ("Kraken", KRAKEN),
    ("Kraken", KRAKEN.replace("\t", ";").replace(".", ",")),
    (
        "Kraken",
        "".join(
            line.replace("\t", "\t9\t9\t", 3).replace("\t9\t9\t", "\t", 2)
            for line in KRAKEN.splitlines(True)
        ),
    ),
    (
        "KrakenUniq",
        "%,reads,taxReads,rank\n9,9,0,genus\n" + "".join(f"1,{n},1,species\n" for n in TRUTH),
    ),
    ("Bracken", "name,kraken_assigned_reads,new_est_reads\na,4,5\nb,2,2\nc,1,1\nd,1,1\n"),
    (
        "",
        tabs(
            "k__B 9\nk__B|g__A 7\nk__B|g__A|s__a 5\nk__B|g__A|s__b 2\n"
            "k__B|g__C 2\nk__B|g__C|s__c 1\nk__B|g__C|s__d 1\n"
        ),
        {"sheet": "s"},
    ),
    (
        "",
        "name,rank,reads\nF,family,9\nA,genus,7\nC,genus,2\na,species,5\nb,species,2\n"
        "c,species,1\nd,species,1\n",
        {"sheet": "species"},
    ),
    (
        "",
        "cutoff,otu,count\n0.05,a,7\n0.05,b,2\n0.03,a,5\n0.03,b,2\n0.03,c,1\n0.03,d,1\n",
        {"sheet": 0.03},
    ),
]
