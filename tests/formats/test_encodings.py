from pathlib import Path

import pytest

import titov
from support import read, refuses

FAULTS = Path(__file__).parents[1] / "data" / "faults"


def test_chinese_and_czech_files():
    assert titov.read(FAULTS / "gbk.csv").routes == {
        "齿轮": [("车床", 4), ("铣床", 2)],
        "法兰": [("磨床", 3)],
    }
    assert titov.read(FAULTS / "cp1250.csv").routes == {
        "Hřídel": [("Soustruh", 4), ("Vrtačka", 2)],
        "Příruba": [("Frézka", 3)],
    }


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", "外壳 钻床"),
        ("big5", "齒輪 車床 銑床"),
        ("cp932", "歯車 旋盤"),
        ("cp932", "ﾌﾟﾚｽ"),
        ("cp949", "기어 선반"),
        ("cp1250", "Vrtačka"),
        ("cp1250", "Wałek Piła"),
        ("cp1250", "Hegesztő Fúró"),
        ("cp1251", "Корпус ЧПУ"),
        ("cp1251", "Ось"),
        ("cp866", "Вал Токарный"),
        ("cp1253", "Άξονας Τόρνος"),
        ("cp1254", "Dişli Kaynakçı"),
        ("cp1252", "Pièce Säge Crémaillère"),
        ("cp1252", "Piñón Cigüeñal"),
        ("cp1252", "Peça Fundição"),
        ("cp1252", "Unità Cioè"),
        ("cp1252", "Rør Bøying Stål"),
        ("cp1252", "Ø20 90° m³"),
        ("mac_roman", "Gehäuse Fräse"),
    ],
)
def test_a_few_short_names_tell_the_code_page(encoding, names):
    rows = "".join(f"{name},saw,1\r\n" for name in names.split())
    shop = read(f"job,machine,time\r\n{rows}".encode(encoding))
    assert shop.job_labels == tuple(names.split())
    assert shop.notes[0].startswith("text read as")


def test_a_bad_byte_in_utf_8_is_no_code_page():
    with refuses("line 3 is not utf-8"):
        read("job,machine,time\nВал,Пила,1\nОсь,".encode() + b"\xff,2\n")
