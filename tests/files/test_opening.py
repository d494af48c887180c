"""Unpacking a file, telling its format, and finding its encoding."""

import bz2
import gzip
import io
import lzma
import os
import pickle
import struct
import tarfile
import threading
import zipfile

import numpy as np
import pytest
import scipy.io

import edgealloc as ea
from edgealloc import InputError
from edgealloc.files import read_problem, read_result, write_result
from edgealloc.files._open import packing
from edgealloc.files._open.source import open_source
from memory import peak_bytes

TABLE = b"name,lat,lon\na,50,8\n"


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def saved(save, *arguments, **options):
    save(file := io.BytesIO(), *arguments, **options)
    return file.getvalue()


def tarred(file):
    with tarfile.open(fileobj=file, mode="w") as archive:
        archive.addfile(tarfile.TarInfo("a.csv"))


PACKERS = {
    "gzip": gzip.compress,
    "bzip2": bz2.compress,
    "xz": lzma.compress,
    "zip member a": lambda data: zipped({"a": data}),
    "zip member a.gz, gzip": lambda data: zipped({"a.gz": gzip.compress(data)}),
}
NPZ = saved(np.savez, terminal_delay=[[1, 2]] * 2, server_delay=np.eye(2), capacity=1)


@pytest.mark.parametrize("name", PACKERS)
def test_packing_is_told_by_content(write, name):
    source = open_source(write("a.csv", PACKERS[name](TABLE)))
    assert (source.data, source.kind, source.packing) == (TABLE, "text", name)


@pytest.mark.parametrize("pack", PACKERS.values())
def test_packed_problems_and_results(write, examples, tmp_path, pack):
    problem = read_problem(write("a", pack((examples / "small.txt").read_bytes())))
    best = ea.solve(problem)
    assert best.delay == ea.solve(read_problem(examples / "small.txt")).delay
    for name in "plan.json", "plan.csv":
        write_result(best, tmp_path / name)
        packed = write("b", pack((tmp_path / name).read_bytes()))
        assert read_result(packed, problem).delay == best.delay
    assert ea.solve(read_problem(write("c", pack(NPZ)))).delay == 2


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"delays.npy": data})])
def test_a_packed_array(write, pack):
    path = write("a", pack(saved(np.save, [[0, 3], [3, 0]])))
    assert ea.solve(read_problem(terminal_delay=path, server_delay=path, capacity=1)).delay == 3
    with pytest.raises(InputError, match="is one array"):
        read_problem(path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
@pytest.mark.parametrize("content", [NPZ, gzip.compress(NPZ)], ids=["npz", "gzip"])
def test_a_pipe(tmp_path, content):
    os.mkfifo(pipe := tmp_path / "pipe")
    threading.Thread(target=pipe.write_bytes, args=[content], daemon=True).start()
    assert ea.solve(read_problem(pipe)).delay == 2


@pytest.mark.parametrize("name", ["d/sites.csv", "licence_sites.csv", "notice-boards.tsv"])
def test_what_lies_beside_the_data_is_passed_over(write, name):
    beside = ["d/", "__MACOSX/d/._sites.csv", "d/.DS_Store", "README", "d/Licence.txt", "doc.pdf"]
    assert open_source(write("a", zipped(dict.fromkeys(beside, "x") | {name: TABLE}))).data == TABLE


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (
            zipped({"a.csv": TABLE, "b.txt": TABLE, "README": "x"}),
            "2 data sets, 'a.csv' and 'b.txt'",
        ),
        (zipped(dict.fromkeys(["a.shp", "a.dbf", "b.shp"], "x")), "sets, 'a.shp' and 'b.shp';"),
        (zipped({}), "archive is empty"),
        (gzip.compress(b"\n"), "empty once it is unpacked"),
        (gzip.compress(TABLE)[:-5], "cannot read this as gzip"),
        (gzip.compress(TABLE)[:-8] + bytes(8), "cannot read this as gzip: CRC"),
        (zipped({"a": TABLE})[:-5], "cannot read this as a zip"),
        (zipped({"a": TABLE}, zipfile.ZIP_BZIP2), "not packed by Deflate"),
        (zipped({"a": TABLE}).replace(b"\x14\0\0\0\x08", b"\x14\0\1\0\x08"), "is encrypted"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(TABLE)))), "nested deeper"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_archives_that_are_refused(write, content, cause):
    with pytest.raises(InputError, match=cause):
        open_source(write("a", content))


@pytest.mark.parametrize("name", ["gzip", "bzip2", "zip member a"])
def test_the_limit_holds_while_unpacking(write, monkeypatch, name):
    monkeypatch.setattr(packing, "_TRUSTED_BYTES", 1000)
    data = b"0123456789abcde\n" * (1 << 12)
    path = write("a", PACKERS[name](data))
    assert open_source(path, limit=len(data)).data == data
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        open_source(path, limit=len(data) - 1)


def test_what_is_over_the_limit_is_not_kept(write):
    path = write("a", gzip.compress(bytes(1 << 20)) * 64)  # the last size that it claims is 1 MiB
    setup = """
        import pytest
        from edgealloc.files._open import packing, source
        packing._TRUSTED_BYTES = 1000
    """
    work = f"""
        with pytest.raises(ea.InputError, match="limit of 32 MiB"):
            source.open_source({str(path)!r}, limit=32 << 20)
    """
    assert peak_bytes(setup, work) < 16 << 20


def test_a_member_that_is_larger_than_it_claims(write):
    packed = zipped({"a": TABLE * 1000}).replace(struct.pack("<I", 20_000), struct.pack("<I", 20))
    with pytest.raises(InputError, match="CRC"):
        open_source(write("a", packed))


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("json", '{"a": 1}\n{"a": 2}\n'),
        ("kml", '<?xml version="1.0"?>\n<!-- <html> -->\n<k:kml xmlns:k="x"></k:kml>'),
        ("graphml", "<graphml><graph/></graphml>"),
        ("sndlib-xml", '<network xmlns="http://sndlib.zib.de/network"></network>'),
        ("sndlib", "?SNDlib native format; type: network\n"),
        ("gml", 'Creator "yFiles"\rgraph\r[\r\tnode\r\t[\r\t\tid 0 ] ]'),
        ("gml", '# note\nVersion 1 graph [ node [ label "a" id 0 ] ]'),
        ("text", "<name>,<lat>,<lon>\na,50,8\n"),
        ("text", "<table>,lat,lon\n<a href='x'>a</a>,50,8\n"),
        ("text", "graph [id],node [id],delay [ms]\n1,2,3\n"),
        ("text", "NAME: sites\nDIMENSION: 2\nlat lon\n50 8\n"),
        ("text", "PAR1,PAR2\n1,PAR1"),
        ("text", "PK,BZh9,CDF\n1,2,3\n"),
        ("text", "0\t\t\n1\t2\t3\n"),
        ("text", "MATLAB 5.0 MAT-file,lat,lon\n" + "a,50,8\n" * 40),
        ("text", "3 2 1\n1 2 3\n2 3 1\n"),
        ("text", "10 12 5\n" + "11 12 13\n" * 12),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_kinds_of_text(write, kind, text, encoding):
    assert open_source(write("a", text, encoding)).kind == kind


RING = "".join(f" {k + 1} {(k + 1) % 10 + 1} 7 \r\n" for k in range(10))
NOT_READ = {
    "TSPLIB": "NAME : a\nTYPE : TSP\nDIMENSION : 2\nNODE_COORD_SECTION\n1 6.5 50.5\n2 7 51\nEOF\n",
    "OR-Library": f" 10 11 2 \r\n{RING} 1 5 3",
    r"\.xls": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(504),
    r"\.xlsb": zipped({"xl/workbook.bin": "", "xl/theme/theme1.xml": ""}),
    r"\.ods": zipped({"mimetype": "", "content.xml": "", "META-INF/manifest.xml": ""}),
    r"\.mat": saved(scipy.io.savemat, {"delay": np.eye(2)}),
    "Matrix Market": saved(scipy.io.mmwrite, np.eye(2)),
    "HDF5": b"\x89HDF\r\n\x1a\n\0",
    "JSON under a code fence": '```json\n[\n {"lat": 50, "lon": 8}\n]\n```\n',
    "PDF": "%PDF-1.7\n",
    "HTML": "\n<!DOCTYPE html>\n<title>Not found",
    "XML other than": "<sites><site lat='50' lon='8'/></sites>",
    "pickle": pickle.dumps([[1, 2]]),
    r"\(gzip\): this is a tar": gzip.compress(saved(tarred)),
    "Zstandard": b"\x28\xb5\x2f\xfd\0",
    "SQLite": b"SQLite format 3\0" + bytes(100),
}


@pytest.mark.parametrize("name", NOT_READ)
def test_a_format_that_is_not_read_is_named(write, name):
    with pytest.raises(InputError, match=f"{name}.*, which is not read; \\w"):
        read_problem(write("a.csv", NOT_READ[name]))


def test_the_kinds_of_real_files(data):
    kinds = {".json": "json", ".geojson": "json", ".xml": "sndlib-xml", "polska.txt": "sndlib"}
    kinds |= {f".{kind}": kind for kind in ("gml", "graphml", "kml")}
    for path in filter(os.path.isfile, data.glob("*/*")):
        if path.name.startswith("pmed") or path.suffix == ".tsp":
            name = "TSPLIB" if path.suffix == ".tsp" else "OR-Library"
            with pytest.raises(InputError, match=name):
                open_source(path)
        else:
            assert open_source(path).kind == kinds.get(path.name, kinds.get(path.suffix, "text"))


def table(names):
    return "name,lat,lon\n" + "".join(f"{name},50.5,8.5\n" for name in names.split())


def text_of(path, encoding=None):
    return open_source(path, encoding).text().decode()


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1251", "Тверь Омск Казань"),
        ("cp1251", "МОСКВА САМАРА ВОРОНЕЖ"),
        ("cp1251", "Київ Львів Одеса"),
        ("koi8-r", "Тверь Омск Казань"),
        ("koi8-r", "москва самара воронеж"),
        ("cp866", "Тверь Омск Казань"),
        ("gb18030", "浦东新区 徐家汇 静安寺"),
        ("big5", "台北 高雄 花蓮"),
        ("cp932", "札幌 仙台 那覇"),
        ("cp932", "タワー ｾﾝﾀｰ ビル"),
        ("euc-jp", "新宿 渋谷 さいたま"),
        ("cp949", "서울 부산 춘천"),
        ("cp1253", "Αθήνα Πάτρα Λάρισα"),
        ("cp1250", "Łódź Poznań Dąbrowa Elbląg"),
        ("cp1252", "Zürich"),
        ("cp1252", "Å Écija Coruña Ísafjörður São 50°"),
    ],
)
def test_a_code_page_is_guessed_or_chosen(write, page, names):
    path = write("a", "0,1,2\n" * 1000 + table(names), page)
    assert text_of(path, page).endswith(table(names))
    with pytest.warns(UserWarning, match="is read as .*--encoding"):
        assert text_of(path).endswith(table(names))


def test_a_code_page_that_cannot_be_told(write):
    with pytest.raises(InputError, match="cannot be told; name its encoding with --encoding"):
        text_of(write("a", table("蚌埠"), "gb18030"))


@pytest.mark.parametrize("choice", ["cp1251", "gb18030", "utf-16", "cp037", "iso2022_jp"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_a_choice_for_another_file_garbles_no_unicode(write, encoding, choice):
    assert text_of(write("a", table("Köln Омск"), encoding), choice) == table("Köln Омск")


@pytest.mark.parametrize("encoding", ["iso2022_jp", "utf-32-be", "utf-32-le", "Shift-JIS"])
def test_encodings_that_must_be_chosen(write, encoding):
    assert text_of(write("a", table("札幌"), encoding), encoding) == table("札幌")


def test_xml_declares_its_encoding(write):
    text = '<?xml version="1.0" encoding="KOI8-R"?><kml>Омск</kml>'
    source = open_source(write("a", text, "koi8-r"), "cp1251")
    assert (source.text().decode(), source.encoding) == (text, "koi8-r")


@pytest.mark.parametrize("name", ["cp9999", "", "hex", "rot13", "unicode_escape", "a\0", 1251])
def test_a_name_that_is_no_encoding(write, name):
    with pytest.raises(InputError, match=r"--encoding is .* names no encoding"):
        open_source(write("a", TABLE), name)


@pytest.mark.parametrize(
    ("encoding", "choice", "damage"),
    [
        ("cp1251", "cp1251", b"\x98"),
        ("utf-8", None, b"\xff"),
        ("utf-8", "cp1251", b"\xff"),
        ("utf-16", None, b"\0\xd8\0\xd8"),
    ],
)
def test_bytes_that_do_not_decode(write, encoding, choice, damage):
    path = write("a", table("Новосибирск Њива").encode(encoding) + damage)
    with pytest.raises(InputError, match=f"line 4: this is not {encoding} text"):
        text_of(path, choice)
