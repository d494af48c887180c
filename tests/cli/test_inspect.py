"""`edgealloc inspect`."""

import gzip

import numpy as np
import pytest

GML = "graph [ node [ id 0 lat 1 lon 2 ] node [ id 1 lat 2 lon 2 ] edge [ source 0 target 1 ] ]"


def shown(command, *arguments):
    status, out, error = command("inspect", *arguments)
    assert status == 0, error
    return [" ".join(line.split()) for line in out.splitlines()]


def test_format_encoding_roles_and_first_rows(command, write):
    text = 'Cameras\nCamera ID;Location;slots\nЮжный;"(55.7, 37.6)";4\n'
    lines = shown(command, write("a", gzip.compress(text.encode("cp1251"))), "--encoding", "cp1251")
    assert lines[:3] == ["Format text, separated by semicolons", "Packing gzip", "Encoding cp1251"]
    assert 'position from "Location" as (lat, lon), names from "Camera ID"' in lines[3]
    assert lines[-4:] == [
        "Column Role line 3",
        "1 Camera ID name Южный",
        "2 Location position (55.7, 37.6)",
        "3 slots capacity 4",
    ]


@pytest.mark.parametrize(
    ("content", "line"),
    [
        ("lat,lon\n1,2\n,\n3,\n", "Not as sites"),
        ("x,A,B\nA,0,1\nB,1,0\n", "As delays 2 sources by 2 targets; a matrix with labels"),
        ("id,nodeA,nodeB,length_m\n1,A,B,5\n", "4 length_m length in m 5"),
        ("src,dst,min,avg\nA,B,1,2\n", "Not as delays"),
        ("name\nA\nB\n", "As a list 2 rows"),
        (GML, "As a topology 2 nodes, 1 link"),
        ("name,lat,lon\nA\x1b[2J,1,2\n", r"1 name name A\x1b[2J"),
    ],
)
def test_what_a_file_would_be_read_as(command, write, content, line):
    assert any(found.startswith(line) for found in shown(command, write("a", content)))


def test_arrays_and_whole_problems(command, tmp_path, examples):
    np.save(tmp_path / "a.npy", np.ones((3, 2), np.float32))
    np.savez(tmp_path / "a.npz", terminal_delay=np.ones((3, 2)), server_delay=np.eye(2))
    assert "Array (3, 2), of float32" in shown(command, tmp_path / "a.npy")
    assert "As FILE 3 terminals, 2 servers" in shown(command, tmp_path / "a.npz")
    assert "Format the authors' text" in shown(command, examples / "small.txt")


def test_a_file_that_cannot_be_opened_is_an_error(command, write):
    status, _, error = command("inspect", write("a", b"%PDF-1.7\n"))
    assert (status, "PDF" in error) == (2, True)
