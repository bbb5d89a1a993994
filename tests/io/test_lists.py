"""Frequency lists: each of these holds the counts 1200, 30, 4 and 1."""

import pytest

from dplstan import InputError

LISTS = {
    "bare counts": "1200\n30\n\n4\n  \n1",
    "counts under a name": "x\n1200\n30\n4\n1\n",
    "quoted counts": '"count"\n"1,200"\n"30"\n"4"\n"1"\n',
    "grouped counts": "1,200\n30\n4\n1\n",
    "counts with a total": "1200\n30\n4\n1\nTotal: 1235\n",
    "counts in one row": "1200,30,4,1\n",
    "savetxt": "1.2e+03\n3.000e+01\n4.0\n1.0\n",
    "colon": "the: 1200\n7:30: 30\nof: 4\na: 1\n",
    "equals": "the=1200\nto=30\nof=4\na=1\n",
    "pipe": "the|1200\nNew York|30\nof|4\na|1\n",
    "markdown": "| word | n |\n|---|---|\n| the | 1200 |\n| a b | 30 |\n| of | 4 |\n| a | 1 |\n",
    "fenced": "```csv\nword,count\nthe,1200\nto,30\nof,4\na,1\n```\n",
    "phrases first": "New York City 1200\nApollo 11 30\nParis 4\nSan Jose 1\n",
    "phrases last": "1200 New York City\n30 Paris\n4 route 66\n1 San Jose\n",
    "uniq of csv lines": "   1200 a,3\n     30 b,7\n      4 c,2\n      1 d,9\n",
    "uniq with an empty line": '      7 \n   1200 "\n     30 #\n      4 ""\n      1 a b\n',
    "uniq of ids": "     30 17\n   1200 9001\n      4 9002\n      1 9977\n",
    "wc": "  1200 a.txt\n    30 b.txt\n     4 c.txt\n     1 d.txt\n  1235 total\n",
    "odd words": '#\t1200\n"\t30\n"\t4\nNA\t1\n',
    "unquoted marks": 'word,count\n,,1200\n",30\n1,000,4\nnull,1\n',
    "hashtags": "#a 1200\n#b 30\n#c 4\n#d 1\n",
    "line break in a label": 'count,word\n1200,"a\nb"\n30,c\n4,d\n1,e\n',
    "total as a word": "the,1200\nof,30\nsum,4\ntotal,1\n",
    "total first": "word,count\nTotal,1235\nthe,1200\nto,30\nof,4\na,1\n",
    "total without label": "word,count\nthe,1200\nto,30\nof,4\na,1\n,1235\n",
    "total and mean": "the,1200\nto,30\nof,4\na,1\nSum,1235\nMean,308.75\nSource: our survey,\n",
    "total in Polish": "a;1200\nb;30\nc;4\nd;1\ne;0\nRazem;1235\n",
    "details above": "corpus,brown\ntokens,1235\n\nWORD,Count\nthe,1200\nto,30\nof,4\na,1\n",
    "title with a year": "Word counts 2024\n\nthe 1200\nto 30\nof 4\na 1\n",
    "title with commas": "Words, by count, in a book\nword\tn\nthe\t1200\nto\t30\nof\t4\na\t1\n",
    "excel hint": "sep=;\nWort;Anzahl\nder;1.200\ndie;30\ndas;4\nein;1\n",
    "decimal comma": "der;1200,0\ndie;30,0\ndas;4,0\nein;1,0\n",
    "no-break thousands": "le 1\u00a0200\nla 30\nles 4\nun 1\n",
    "comma thousands": "the 1,200\nto 30\nof 4\na 1\n",
    "with shares": "the 1200 0.97\nto 30 0.02\nof 4 0.003\na 1 0.001\n",
    "rank last": "the,1200,1\nto,30,2\nof,4,3\na,1,4\n",
    "running sum": "the,1200,1200\nto,30,1230\nof,4,1234\na,1,1235\n",
    "ids by name": "user_id,count\n7,30\n3,1200\n9,4\n12,1\n",
    "tfl without types": "k\tf\n1\t1200\n2\t30\n3\t4\n4\t1\n",
    "R csv": '"","Var1","Freq"\n"1","a",1200\n"2","b",30\n"3","c",4\n"4","d",1\n',
    "R table": '"w" "m"\n"1" "a b" 1200\n"2" "b" 30\n"3" "c" 4\n"4" "d" 1\n',
    "pandas series": ",0\nthe,1200\nto,30\nof,4\na,1\n",
    "pandas index": ",count\n0,1200\n1,30\n2,4\n3,1\n",
    "AntConc 4": "Type\tPOS\tHeadword\tRank\tFreq\tRange\tNormFreq\tNormRange\n"
    "a\t\t\t1\t1200\t9\t971659.9\t1.0\nb\t\t\t2\t30\t5\t24291.5\t0.5\n"
    "c\t\t\t3\t4\t2\t3238.9\t0.2\nd\t\t\t4\t1\t1\t809.7\t0.1\n",
    "Leipzig with two words": "1\t!\t!\t30\n2\t12\t12\t4\n101\tder\tder\t1200\n102\tein\tein\t1\n",
    "Kilgarriff": "1200 the at0 41\n30 of prf 20\n4 a at0 3\n1 in prp 1\n",
    "MiXCR": "cloneId\tcloneCount\tcloneFraction\taaSeqCDR3\tminQualCDR3\n"
    "0\t1200.0\t0.97\tCASS\t40\n1\t30.0\t0.02\tCAT\t38\n2\t4.0\t0.003\tCAS\t9\n3\t1.0\t8e-4\tCA\t7\n",
    "VDJtools": "#count\tfreq\tcdr3aa\tVEnd\n"
    "1200\t0.97\tCASS\t11\n30\t0.02\tCAT\t-1\n4\t0.003\tCAS\t9\n1\t8E-4\tCA\t7\n",
    "10x": "clonotype_id,frequency,proportion,cdr3s_aa\n"
    "c1,1200,0.97,TRA:A;TRB:B\nc2,30,0.02,TRB:C\nc3,4,0.003,TRB:D\nc4,1,0.001,TRB:E\n",
    "long table by habitat": "taxon,habitat,n\noak,wet,1000\nelm,wet,30\noak,dry,200\nash,dry,4\n"
    "yew,dry,1\nelm,dry,0\n",
    "tilde": "the~1200\nto~30\nof~4\na~1\n",
    "AntConc n-grams": "1\t1200\t9\tof the\n2\t30\t5\tin a\n3\t4\t4\tto a\n4\t1\t1\ta b\n",
    "summary below": "the,1200\nto,30\nof,4\na,1\nTypes,4\nTokens,1235\n",
    "summary above": "Total tokens:,1235\nTotal types:,4\nthe,1200\nto,30\nof,4\na,1\n",
    "line break in the first row": '7,"a\nb",1200\n8,c,30\n9,d,4\n10,e,1\n11,f,0\n',
    "long table": "site,species,count\nA,oak,1000\nA,elm,30\nB,oak,200\nB,ash,4\nB,yew,1\n",
}
NEEDS = {"Kilgarriff": {"column": 1}}


@pytest.mark.parametrize("name", LISTS)
def test_layouts(name, counts):
    assert counts(LISTS[name], **NEEDS.get(name, {})) == [1200, 30, 4, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("word,count\na,3\nb,-2\nc,1\n", "'-2' in line 3, column 'count', is negative"),
        ("word,count\na,3\n\nb,2.5\nc,1\n", "'2.5' in line 4, column 'count', is a fraction"),
        ("word,count\na,3\nb,\nc,1\n", "'' in line 3, column 'count', is missing"),
        ("word,count\na,3\nb,2\nc\n", "line 4, column 'count', is missing"),
        ("word,count\na,\nb,2\nc,1\n", "line 2, column 'count', is missing"),
        ("word,count\na,many\nb,2\nc,1\n", "'many' in line 2, column 'count', is not a number"),
        ("a,NA\nb,2\nc,1\n", "'NA' in line 1, column 2, is missing"),
        ("a,\nb,2\nc,1\n", "line 1, column 2, is missing"),
        ("a 3\nb many\nc 1\nd 1\n", "'many' in line 2"),
        ("3\n2\nx\n1\n", "'x' in line 3 is not a number"),
        ("#REF!\n3\n2\n1\n", "'#REF!' in line 1 is not a number"),
        ("size,clusters\n1,\n2,\n3,\n", "'clusters' is empty"),
        ("3\n2\nNaN\n", "'NaN' in line 3 is missing"),
        ("3\n99999999999999999999\n", "above the limit"),
        ("a;0,5\nb;0,25\nc;0,25\n", "fraction"),
        ("a 0,5\nb 0,25\nc 0,25\n", "fraction"),
        ("otu,percent\na,50.5\nb,49.5\n", "fraction"),
        ("a,5\nb,1.125\nc,2\nd,7\n", "--decimal ,"),
        ("word,count\nthe,1,200\nof,30\na,4\nb,1\nc,1\nd,1\n", "Line 2 has 3 cells"),
        ("the 1 200\nof 30\na 4\nb 1\n", "both the columns and the thousands"),
        ("word,count\n", "no data below the header"),
        ("\n \n", "empty"),
        ("a,0\nb,0\n", "Every count is 0"),
        ("1200 the at0 41\n30 of prf 20\n4 a at0 3\n1 in prp 1\n", "--counts 1"),
        ("word,Emma,Persuasion\nthe,50,40\nof,9,7\na,3,1\n", "--counts Emma"),
        ("a,5\nb,2\na,1\nb,3\na,1\nb,1\n", "--items 1"),
    ],
)
def test_refusals(text, message, load):
    with pytest.raises(InputError, match=message):
        load(text)


def test_reports_what_it_understood(load):
    source = load("My words\nword,Freq\na,2\nb,1\nc,0\nTotal,3\n").source
    assert (source.format, source.column, source.warnings) == ("counts", "Freq", ())
    assert source.notes == (
        "Skipped above the data: 'My words'.",
        "Left out 'Total': it is the sum of the others.",
        "Dropped 1 item with a count of 0.",
    )


def test_column_by_name_or_number(counts):
    text = "word,reads,UMIs\na,9,3\nb,4,1\n"
    assert counts(text) == [9, 4]
    assert counts(text, column="umis") == counts(text, column=3) == [3, 1]
    with pytest.raises(InputError, match="There are 'word', 'reads', 'UMIs'"):
        counts(text, column="cells")


def test_repeated_labels_are_apart_unless_asked(load, counts):
    text = "word,count\nrun,5\nrun,2\ncat,1\n"
    assert counts(text) == [5, 2, 1]
    assert "--items word" in load(text).source.warnings[0]
    assert counts(text, by="word") == [7, 1]


def test_decimal_settles_a_doubtful_mark(counts):
    assert counts("a,5\nb,1.125\nc,2\n", decimal=",") == [1125, 5, 2]
    assert counts("a,12.000\nb,1.000\n") == [12, 1]


def test_total_of_a_longer_list_is_skipped_with_a_warning(load):
    data = load("a,9\nb,5\nc,3\nd,2\ne,1\nTotal,500\n")
    assert data.n == 20
    assert "add up to only 20" in data.source.warnings[0]


def test_cut_only_when_asked(load):
    text = "".join(f"w{i},{count}\n" for i, count in enumerate([90, 12] + [10] * 18))
    whole, cut = load(text), load(text, min_count=11)
    assert (whole.min_count, whole.k, cut.min_count, cut.k) == (1, 20, 11, 2)
    assert "--min-count 10 " in whole.source.warnings[0]
    assert cut.source.warnings == ()
    assert load(text, min_count=5).source.warnings == whole.source.warnings
