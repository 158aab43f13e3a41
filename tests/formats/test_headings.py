"""Columns are known by the words of their headings, and what is not used is accounted for."""

import shlex
import warnings

import pytest

import titov
from support import DATA, read, refuses, run, workbook

FAULTS = DATA / "faults"
HEADERS = {
    "English": "Work Order No,Operation Seq,Work Ctr,Std setup,Run time per pc,Planned Qty",
    "German": "Auftragsnummer,Vorgangs-Nr.,Arbeitsplatz,Rüstzeit,Stückzeit,Sollmenge",
    "French": "N° commande,N° opération,Poste de charge,Temps de réglage,Temps d'usinage,Qté prévue",
    "Spanish": "Nº de pedido,Operación,Máquina,Tiempo de preparación,Tiempo por pieza,Cantidad",
    "Portuguese": "Ordem de produção,Operação,Centro de trabalho,Preparação,Tempo unitário,Qtde",
    "Italian": "Commessa,Fase,Macchina,Tempo di attrezzaggio,Tempo di lavorazione,Quantità",
    "Polish": "Nr zlecenia,Nr operacji,Stanowisko,Czas przezbrojenia,Czas jednostkowy,Ilość",
    "Turkish": "İş Emri No,Operasyon Sırası,Tezgah,Hazırlık Süresi,İşlem Süresi,Miktar",
    "Russian": "Номер заказа,№ операции,Станок,Время наладки,Штучное время,Кол-во",
    "Chinese": "工单编号,工序号,设备名称,准备时间,单件工时,计划数量",
    "Japanese": "注文番号,工程順,設備コード,段取り時間,加工時間,数量",
}


@pytest.mark.parametrize("language", HEADERS)
def test_headings_are_known_by_their_words(language):
    shop = read(HEADERS[language] + "\nW1,20,Mill,1,2,10\nW1,10,Saw,5,3,10")
    assert (shop.routes, shop.steps.labels) == ({"W1": [("Saw", 35), ("Mill", 21)]}, (10, 20))


@pytest.mark.parametrize(
    ("name", "routes"),
    [
        (
            "jobs-side-by-side.csv",
            {"Bracket": "Saw 4 Mill 5 Drill 3", "Spindle": "Lathe 6 Grinder 2"},
        ),
        ("setup-per-lot.csv", {"Flange": "Lathe 4 Drill 2"}),
        ("planned-qty.csv", {"W1": "Saw 60", "W2": "Saw 10"}),
        ("operation-seq.csv", {"Axle": "Lathe 7 Grinder 4"}),
        ("route-in-one-cell.csv", {"Job_1": "M2 4 M1 6", "Job_2": "M1 5"}),
        ("chinese-headings.csv", {"D1": "车床 4 铣床 2", "D2": "铣床 3"}),
        ("headings-with-spaces.csv", {501: "Prensa 3", 502: "Torno 2", 503: "Torno 4"}),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_table_gives_its_routes(name, routes):
    found = titov.read(FAULTS / name).routes
    assert {job: " ".join(f"{m} {t}" for m, t in route) for job, route in found.items()} == routes


@pytest.mark.parametrize(
    "table",
    [
        "Job;Route\nA;Saw (4), Mill 2 (1,5)",
        "Job,Routing\nA,\"[('Saw', 4), ('Mill 2', 1.5)]\"",
        "Job,Route\nA,Saw:4; Mill 2:1.5",
        "Job,Route\nA,Saw 4 > Mill 2 1.5",
        "sep=,\nJob,Route\nA,Saw[4] -> Mill 2[1.5]",
        "Job,Machine sequence,Times\nA,Saw > Mill 2,4; 1.5",
        "Job,Machine,Time\n,,min\nA,Saw,4\nA,Mill 2,0:01:30",
        "Job,Machine,Time\nA,Saw,\uff14\nA,Mill 2,\uff11\uff0e\uff15",
        "Job,Machine,Time per batch,Qty\nA,Saw,4,9\nA,Mill 2,1.5,9",
        "Job,Machine,Time\nA,Saw,4\nA,Mill 2,1.5\nA Total,,5.5\n,Subtotal,5.5",
        ",A,,B,\nStep,Machine,Time,Machine,Time\n1,Saw,4,Mill,1\n2,Mill 2,1.5",
    ],
    ids=range(11),
)
def test_one_route_in_many_forms(table):
    assert read(table).routes["A"] == [("Saw", 4), ("Mill 2", 1.5)]


def test_titles_that_name_steps_leave_a_row_for_each_job():
    shop = read("Op 1,,Op 2,\nMachine,Time,Machine,Time\nSaw,4,Mill,6\nMill,5,Saw,2")
    assert shop.routes == {0: [("Saw", 4), ("Mill", 6)], 1: [("Mill", 5), ("Saw", 2)]}


def test_text_in_quotes_is_never_altered():
    assert list(read('Job,Machine,Time\n"12"" , wide" ,Saw,1').routes) == ['12" , wide']


def table_with(heading, first, second):
    return f"Job,Machine,Time,{heading}\nA,Saw,2,{first}\nB,Mill,3,{second}"


@pytest.mark.parametrize(
    "column",
    [
        ("Min lot size", 50, 20),
        ("Queue time", 4, 0),
        ("Teardown (h)", 1, 2),
        ("Scrap qty", 1, 2),
        ("Kolicina", 12, 40),
        ("Start", "2027-05-03", "2027-05-04"),
        ("Status", "open", "Done"),
        ("Alternative machine", "Laser", ""),
    ],
    ids=lambda column: column[0],
)
def test_a_column_that_may_matter_is_a_warning_until_it_is_ruled_out(column):
    with pytest.warns(titov.ReadWarning, match=f"line 1, column 4: '{column[0][:8]}.* is not used"):
        shop = read(table_with(*column))
    assert shop.routes == {"A": [("Saw", 2)], "B": [("Mill", 3)]}
    assert shop == read(table_with(*column), columns={"ignore": [column[0]]})


@pytest.mark.parametrize(
    "column",
    [
        ("Customer", "Acme", "Bolt"),
        ("Customer no", 12, 40),
        ("Unit price", 1.5, 20),
        ("Drawing", 4711, 4712),
        ("Order date", "2027-01-03", "2027-01-04"),
        ("Status", "open", "released"),
        ("Product family", "shafts", "gears"),
        ("Teardown (h)", 0, 0),
    ],
    ids=lambda column: column[0],
)
def test_a_harmless_column_is_only_noted(column):
    with warnings.catch_warnings(action="error"):
        assert f"columns ignored: {column[0]!r}" in read(table_with(*column)).notes


def test_a_sheet_that_may_matter_is_a_warning():
    work = [["Job", "Machine", "Time"], ["A", "Saw", 1]]
    book = workbook(Work=work, Rush=[["Order", "Qty"], ["Z", 5]], Notes=[["Call", "Bo"], ["x", 1]])
    with pytest.warns(titov.ReadWarning, match="sheet 'Rush' is not used") as caught:
        read(book, columns={})
    assert len(caught) == 1
    assert read(book, columns={"ignore": "Rush"}).job_count == 1


def test_one_message_has_all_unknown_roles_and_a_command_that_works():
    refused = run("solve", FAULTS / "unknown-headings.csv")
    assert "'Nalog' (N1, N2), 'Stroj' (Pila), 'Sati' (3, 4)" in refused.stderr
    assert "columns=" not in refused.stderr
    _, *arguments = shlex.split(refused.stderr.split("as in: ")[1])
    assert "makespan     7\n" in run(*arguments).stdout


def test_a_column_in_use_is_neither_suggested_nor_taken_twice():
    with refuses("--column job=Nalog --column machine=Stroj"):
        read("Nalog,Stroj,Time\nN1,Pila,3", columns={"job": "Nalog"})
    with refuses("'Nalog' cannot be both the job and the machine"):
        read("Nalog,Stroj,Time\nN1,Pila,3", columns={"job": "Nalog", "machine": "Nalog"})


def test_a_row_for_each_component_is_refused():
    with refuses("line 3, column 2: job 501 has step 10 twice"):
        titov.read(FAULTS / "row-per-component.csv")


def test_zeros_in_a_wide_table_may_mean_no_visit():
    path = FAULTS / "zero-means-skipped.csv"
    with pytest.warns(titov.ReadWarning, match="--skip-zeros"):
        assert titov.read(path) == titov.read(path, skip_zeros=False)
    assert "makespan     12\n" in run("solve", path, "--skip-zeros").stdout


def test_a_merged_cell_holds_for_all_its_rows():
    assert titov.read(FAULTS / "merged-release.xlsx").release.tolist() == [100, 100]


def test_shifts_until_midnight_and_shifts_that_overlap():
    assert titov.read(FAULTS / "shift-until-24.xlsx").shifts["Saw"].hours["Mon"] == ["16:00-24:00"]
    with pytest.warns(titov.ReadWarning, match="row 3: Fri overlaps Mon-Fri"):
        titov.read(FAULTS / "short-friday.xlsx")


@pytest.mark.parametrize(
    "date",
    [
        "4 May 2027",
        '"May 4, 2027"',
        "04-May-27",
        "Di. 4. Mai 2027",
        "4 de mayo de 2027",
        "2027年5月4日",
        "46511",
        "4 May 2027 12:00 AM",
    ],
)
def test_the_earliest_release_date_is_the_start(date):
    shop = read(f"Job,Machine,Time (h),Release date\nA,Saw,1,{date}\nB,Saw,1,2027-05-03 06:00")
    assert (f"{shop.start:%F %R}", shop.release.tolist()) == ("2027-05-03 06:00", [18, 0])
    assert "no start is set, so it is the earliest release: 2027-05-03 06:00" in shop.notes


def test_subtotals_make_one_note():
    rows = "".join(f"J{job},Saw,1\nTotal,,1\n" for job in range(50))
    assert (
        "line 3 is no operation, and was skipped, and so were 49 more"
        in read("Job,Machine,Time\n" + rows).notes
    )
