import datetime as dt
import io

import openpyxl
import pandas
import polars
import pytest

import titov
from support import FORMATS, read, refuses, run, workbook

CLEAN = "job,step,machine,duration\nA,1,saw,1.5\nA,2,mill,2\nB,1,mill,4\n"
SHOP = titov.Instance({"A": [("saw", 1.5), ("mill", 2)], "B": [("mill", 4)]})
HEADER = ["job", "machine", "duration"]


def durations(header, *cells, delimiter=";", **options):
    lines = [f"job;machine;{header}", *(f"A;saw;{cell}" for cell in cells)]
    return read("\n".join(lines).replace(";", delimiter), **options).durations.tolist()


@pytest.mark.parametrize(
    "content",
    [
        *(
            pytest.param(CLEAN.encode(name), id=name)
            for name in ("utf-8-sig", "utf-16", "utf-16-be", "utf-16-le")
        ),
        pytest.param(CLEAN.replace(",", "\t").replace(".", ","), id="tabs-and-decimal-commas"),
        pytest.param(
            "sep=;\r\n" + CLEAN.replace(",", ";").replace(".", ","), id="declared-separator"
        ),
        pytest.param(CLEAN.replace(",", " , ").replace("1.5", '"1,5"'), id="spaces-and-quotes"),
        pytest.param(
            "Week 3, as planned\n\n" + CLEAN.replace("\n", ",\n,,,\n") + "Total,,,7.5\n",
            id="title-and-total",
        ),
        pytest.param(
            " JOB_ID ,Op. No,Work Centre,ProcessingTime,Note\nA,30,mill,2,x\nB,5,mill,4\nA,Op 7,saw,1.5\n",
            id="untidy-headings",
        ),
        pytest.param(
            "Job,Order,Machine,Time\nA,2,mill,2\nA,1,saw,1.5\nB,1,mill,4\n", id="order-as-step"
        ),
        pytest.param(
            "Job,Part,Operation,Machine,Time\nA,x,cut,saw,1.5\n,,face,mill,2\nB,x,face,mill,4\n",
            id="continued-job",
        ),
        pytest.param(
            "Job  Work center  Run time\n---  -----------  --------\nA    saw          1.5\n     mill         2\nB    mill         4\n",
            id="aligned-with-spaces",
        ),
        pytest.param(
            "| job | machine | time |\n|---|---|---|\n| A | saw | 1.5 |\n| A | mill | 2 |\n| B | mill | 4 |\n",
            id="markdown",
        ),
        pytest.param("Part,T2,M2,T1,M1\nA,2,mill,1.5,saw\nB,,,4,mill\n", id="wide-out-of-order"),
        pytest.param(
            "Job Machine Time Machine Time\nA saw 1.5 mill 2\nB mill 4\n", id="wide-unnumbered"
        ),
        pytest.param(
            workbook(
                Notes=[["see over"]],
                Data=[
                    ["Plan"],
                    [],
                    [None, *HEADER],
                    [None, "A", "saw", "1,5"],
                    [None, None, "mill", 2],
                    [None, "B", "mill", "4\xa0"],
                ],
            ),
            id="workbook-with-margins",
        ),
        pytest.param(
            workbook(
                Times=[["Job", 1, 2], ["B", 4], ["A", 1.5, 2]],
                Routing=[["Job", 1, 2], ["A", "saw", "mill"], ["B", "mill"]],
            ),
            id="named-grids",
        ),
        pytest.param(
            workbook(
                One=[[None, "a", "b"], ["A", 1.5, 2], ["B", 4]],
                Two=[[None, "a", "b"], ["A", "saw", "mill"], ["B", "mill"]],
            ),
            id="unnamed-grids",
        ),
        pytest.param(
            workbook(
                Routing=[["Job", "Op 1", "Op 2"], ["A", "saw", "mill"], ["B", "mill"]],
                Times=[["Job", "mill", "saw"], ["A", 2, 1.5], ["B", 4]],
            ),
            id="times-by-machine",
        ),
        pytest.param(
            workbook(
                Routing=[
                    ["A title"],
                    [None, "Job", 1, 2],
                    [None, "A", "saw", "mill"],
                    [None, "B", "mill"],
                ],
                Times=[["Job", 1, 2], ["A", 1.5, 2], ["B", 4]],
            ),
            id="grid-with-title",
        ),
    ],
    ids=lambda _: "",
)
def test_however_it_was_saved(content):
    assert read(content) == SHOP


@pytest.mark.parametrize(
    ("job", "encoding"),
    [
        pytest.param("Вал", "cp1251", id="russian"),
        pytest.param("Шестерня №2", "cp1251", id="russian-with-number-sign"),
        pytest.param("Gehäuse", "cp1252", id="umlaut"),
        pytest.param("Größe", "cp1252", id="sharp-s"),
        pytest.param("Pièce", "cp1252", id="french"),
    ],
)
def test_windows_code_pages(job, encoding):
    shop = read(CLEAN.replace("A", job).encode(encoding))
    assert (shop.job_labels[0], encoding in shop.notes[0]) == (job, True)


def test_the_encoding_can_be_named_and_headings_may_be_russian():
    text = "Деталь;Номер операции;Станок;Время, мин\nВал;10;Токарный;7\n"
    assert read(text.encode("koi8-r"), encoding="koi8-r").routes == {"Вал": [("Токарный", 7)]}


def test_labels_stay_as_typed():
    shop = read("job,machine,time\n007,1,5\n7,2,5\n1.10,2,5\nNA,1,5\n")
    assert (shop.job_labels, shop.machine_labels) == (("007", "7", "1.10", "NA"), (1, 2))


def test_a_number_shown_with_zeros_keeps_them():
    book = openpyxl.load_workbook(io.BytesIO(workbook(S=[HEADER, [7, "saw", 5]])))
    for cell in book["S"][2]:
        cell.number_format = "000"
    book.save(file := io.BytesIO())
    assert read(file.getvalue()).routes == {"007": [("saw", 5)]}


@pytest.mark.parametrize("heading", ["pc/h", "шт/ч", "Pieces per hour", "Run time (h per 100)"])
def test_a_rate_is_never_taken_for_a_time(heading):
    with refuses(f"no column is known to be the duration ({heading!r} is a rate"):
        durations(heading, "50")
    with refuses("is a rate; the duration must be that of one piece"):
        durations(heading, "50", columns={"duration": heading})


def test_times_and_numbers():
    assert durations("Time (mm:ss)", "1:30", "75:00") == [1.5, 75]
    assert durations("Time (hh:mm:ss)", "1:30:00") == [90]
    assert durations("min/pc", "2") == durations("Time per piece / min", "2") == [2]
    assert durations("Time", "1:30", "0:00:30", "26:00") == [90, 0.5, 1560]
    assert durations("Time (h)", "1:30", "2") == [1.5, 2]
    assert durations("Time", "2 h", "30 min") == [120, 30]
    assert durations("Time", "1.250", "0,5", "1 200,25") == [1250, 0.5, 1200.25]
    assert durations("Time", "1,250", "0,5") == durations("Time", "1.250", "0.5") == [1.25, 0.5]
    assert durations("Time", "1,250", decimal=".") == [1250]
    cells = [dt.time(1, 30), dt.timedelta(hours=25), "0:10"]
    shop = read(workbook(S=[HEADER, *(["A", "saw", cell] for cell in cells)]))
    assert shop.durations.tolist() == [90, 1500, 10]


def test_batches_and_releases():
    header = "Part,Machine,Set-up (h),Min per piece,Qty,Release (h),Colour"
    shop = read(f"{header}\nA,saw,0.5,0.1,30,2,red\nA,mill,,2,,,\nB,saw,1,1,5,,\n")
    assert (shop.durations.tolist(), shop.release.tolist()) == ([33, 60, 65], [120, 0])
    assert "columns ignored: 'Colour'" in shop.notes
    assert (
        durations("Total time;Qty", "5;3")
        == durations("Time;Qty", "5;3", columns={"quantity": None})
        == [5]
    )


def test_an_unknown_column_shows_the_option_that_settles_it(tmp_path):
    (path := tmp_path / "shop.csv").write_text(CLEAN.replace("machine", "Dept"))
    refused = run("solve", path)
    assert refused.exit_code == 2
    assert f"titov solve {path} --column machine=Dept\n" in refused.stderr
    assert "machine = 'Dept'" in run("solve", path, "--column", "machine=dept").stderr
    assert titov.read(path, columns={"machine": "Dept"}) == SHOP


@pytest.mark.parametrize(
    ("content", "message"),
    [
        pytest.param(
            CLEAN + CLEAN.splitlines()[2],
            "line 5, column 2: job 'A' has step 2 twice: line 3 has it too",
            id="repeated-step",
        ),
        pytest.param(CLEAN + "B,,saw,1\n", "line 5, column 2: the step is missing", id="no-step"),
        pytest.param(
            CLEAN + "B,2,saw,\n", "line 5, column 4: the duration is missing", id="no-duration"
        ),
        pytest.param(
            CLEAN + "B,2,,1\n", "line 5, column 3: the machine is missing", id="no-machine"
        ),
        pytest.param(
            CLEAN + "B,2,saw,-1\n",
            "line 5, column 4: duration '-1' is negative",
            id="negative-duration",
        ),
        pytest.param(
            CLEAN + "B,2,saw,1,5\n",
            "line 5: there are more cells than headings",
            id="unquoted-comma",
        ),
        pytest.param(
            CLEAN + "B,2,saw.,1\n",
            "is machine 'saw.' the same as 'saw'?",
            id="machine-with-full-stop",
        ),
        pytest.param(
            CLEAN + "B,2,n/a,1\n", "line 5, column 3: the machine is missing", id="machine-n/a"
        ),
        pytest.param(
            "job,M1,T1\nA,saw,1\nchecked by QA\n",
            "line 3: job 'checked by QA' has no operations",
            id="footer-as-job",
        ),
        pytest.param(
            CLEAN + "B,2,Saw,1\n",
            "line 5, column 3: is machine 'Saw' the same as 'saw'?",
            id="machine-in-capitals",
        ),
        pytest.param(
            CLEAN + "B,2,saw,1:30\n",
            "line 2, column 4: duration '1.5' has no unit",
            id="mixed-units",
        ),
        pytest.param(
            CLEAN + 'B,2,"saw,1\nB,3,saw,1\n', "line 5: a quote is not closed", id="open-quote"
        ),
        pytest.param(
            "job;machine;time\nA;saw;1,250\n",
            "line 2, column 3: is '1,250' in the thousands",
            id="thousands-or-decimal",
        ),
        pytest.param(
            "job;machine;minutes\nA;saw;1:30\nA;saw;2\n",
            "is '1:30' hours or minutes?",
            id="clock-among-minutes",
        ),
        pytest.param(
            "job,machine,time,duration\nA,saw,1,2\n",
            "both 'time' and 'duration' could be",
            id="two-duration-columns",
        ),
        pytest.param(
            "job,machine,time,qty\nA,saw,1,2\nB,saw,1,\n",
            "line 3, column 4: the quantity of job 'B'",
            id="no-quantity",
        ),
        pytest.param(
            "job,machine,time,release\nA,saw,1,2\nA,saw,1,3\n",
            "line 3, column 4: job 'A' has another",
            id="two-releases",
        ),
        pytest.param(
            "job,M1,T1,M2\nA,saw,1,mill\n",
            "do not each have one duration column",
            id="unpaired-columns",
        ),
        pytest.param(
            "job,M1,T1\nA,saw,1\nA,saw,1\n",
            "line 3, column 1: job 'A' has a row already",
            id="repeated-job",
        ),
        pytest.param(
            "job,step,machine,time\nA,1.9,saw,1\nA,1.10,saw,2\n",
            "line 3, column 2: is step 1.10 a decimal",
            id="sub-step",
        ),
        pytest.param(
            workbook(S=[["job", "machine", "time (mm:ss)"], ["A", "saw", dt.time(1, 30)]]),
            "cell C2: is 01:30:00 hours or minutes?",
            id="time-cell-under-mm:ss",
        ),
        pytest.param("job,machine,time\n", "line 1: no operations follow", id="only-a-header"),
        pytest.param(
            workbook(S=[HEADER, ["A", "saw", True]]),
            "sheet 'S', cell C2: duration 'TRUE' is not",
            id="boolean",
        ),
        pytest.param(
            workbook(S=[[*HEADER, "setup"], ["A", "saw", 1, "#REF!"]]),
            "cell D2: set-up '#REF!'",
            id="error-cell",
        ),
        pytest.param(
            workbook(S=[[*HEADER, "setup"], ["A", "saw", 1, "=1+1"]]),
            "FORMULA NOT CALCULATED",
            id="uncalculated-formula",
        ),
        pytest.param(
            workbook(S=[HEADER, *[[]] * 9000, {"XFD": 1}]), "is there a stray cell", id="stray-cell"
        ),
        pytest.param(
            workbook(A=[[1, 2], [2, 1]], B=[[2, 1], [1, 2]]),
            "cannot tell which of 'A' and 'B'",
            id="like-grids",
        ),
        pytest.param(
            workbook(Routing=[["Job", "M1"], ["A", 1]], Times=[["Job", "M1"], ["A", 5]]),
            "by machine or by step",
            id="by-machine-or-step",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_could_be_misread_is_refused(content, message):
    with refuses(message):
        read(content)


@pytest.mark.parametrize(
    "library", [pytest.param(pandas, id="pandas"), pytest.param(polars, id="polars")]
)
def test_frames(library):
    for name in ("long.csv", "long-merged-cells.csv", "wide.csv"):
        shop = titov.Instance.from_frame(library.read_csv(FORMATS / name))
        assert shop == titov.read(FORMATS / name)
    frame = titov.solve(shop).to_frame(library=library.__name__)
    assert isinstance(frame, library.DataFrame)
    assert (max(frame["end"]), titov.Instance.from_frame(frame)) == (38, shop)
    with refuses("row 1, column 3: the duration is missing"):
        titov.Instance.from_frame(
            library.DataFrame(dict(zip(HEADER, ([1, 1], [1, 2], [1.0, None]), strict=True)))
        )
