"""Letters that Matplotlib's own fonts lack. No test here sees the fonts of the machine."""

import io
import warnings
from pathlib import Path

import matplotlib
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

import titov
from support import DATA, run

CHINESE = DATA / "faults" / "chinese-labels.csv"
LETTERS = "齿轮车床铣轴"
PICTURES = pytest.mark.parametrize("ending", ["png", "svg", "pdf"])


@pytest.fixture
def plan():
    return titov.solve(titov.read(CHINESE))


@pytest.fixture(autouse=True)
def font_folder(monkeypatch, tmp_path):
    """Stands for the system's, whose fonts were all installed after Matplotlib made its list."""
    folder, manager = tmp_path / "fonts", font_manager.fontManager
    folder.mkdir()
    own = [
        it for it in manager.ttflist if Path(it.fname).is_relative_to(matplotlib.get_data_path())
    ]
    monkeypatch.setattr(manager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: list(map(str, folder.iterdir())))
    return folder


def install(folder, family, letters):
    """Make a font in which each of these letters is a triangle."""
    pen = TTGlyphPen(None)
    pen.moveTo((100, 0))
    pen.lineTo((500, 800))
    pen.lineTo((900, 0))
    pen.closePath()
    glyphs = dict.fromkeys([".notdef", *(f"uni{ord(it):X}" for it in letters)], pen.glyph())
    font = FontBuilder(1000)
    font.setupGlyphOrder(list(glyphs))
    font.setupCharacterMap({ord(it): f"uni{ord(it):X}" for it in letters})
    font.setupGlyf(glyphs)
    font.setupHorizontalMetrics(dict.fromkeys(glyphs, (1000, 100)))
    font.setupHorizontalHeader(ascent=800, descent=-200)
    font.setupNameTable({"familyName": family, "styleName": "Regular", "psName": family})
    font.setupOS2()
    font.setupPost()
    font.save(folder / f"{family}.ttf")


def families_of_labels(ax):
    texts = [it for it in ax.figure.findobj(Text) if set(it.get_text()) & set(LETTERS)]
    assert {"车床", "铣床", "齿轮", "轴"} <= {text.get_text() for text in texts}
    return {tuple(text.get_fontfamily()) for text in texts}


def test_every_label_falls_back_on_the_fonts_that_it_needs(font_folder, plan):
    install(font_folder, "Most", LETTERS[:4])
    install(font_folder, "Few", LETTERS[:1])
    install(font_folder, "Rest", LETTERS[4:])
    (font_folder / "damaged.ttf").write_text("no font")
    ax = plan.plot(ax=Figure().subplots())
    assert families_of_labels(ax) == {("sans-serif", "Most", "Rest")}
    # Matplotlib would warn here of any letter that it could not draw.
    ax.figure.savefig(io.BytesIO())


def test_the_users_own_font_comes_first(font_folder, plan):
    install(font_folder, "Another", LETTERS)
    install(font_folder, "Chosen", LETTERS)
    font_manager.fontManager.addfont(font_folder / "Chosen.ttf")
    with matplotlib.rc_context({"font.family": ["DejaVu Sans", "Chosen"]}):
        assert families_of_labels(plan.plot(ax=Figure().subplots())) == {("DejaVu Sans", "Chosen")}


@PICTURES
def test_a_saved_picture_has_the_installed_font(font_folder, plan, tmp_path, ending):
    install(font_folder, "Triangles", LETTERS)
    plan.save(path := tmp_path / f"plan.{ending}")
    assert (b"PNG" if ending == "png" else b"Triangles") in path.read_bytes()


@PICTURES
def test_letters_that_no_font_has_give_one_warning(font_folder, plan, tmp_path, ending):
    install(font_folder, "Some", LETTERS[:4])
    with warnings.catch_warnings(record=True, action="always") as warned:
        plan.save(tmp_path / f"plan.{ending}")
    (warning,) = warned
    assert "no installed font has the letters '轴铣'" in str(warning.message)


def test_the_command_warns_once(tmp_path):
    result = run("solve", CHINESE, "--gantt", tmp_path / "a.png", "--gantt", tmp_path / "a.svg")
    assert (result.exit_code, result.stderr.count("warning:")) == (0, 1)


def test_a_font_without_a_bold_serves_late_jobs_in_silence(font_folder, plan, tmp_path, caplog):
    install(font_folder, "Plain", LETTERS)
    titov.solve(plan.shop.replace(due=[1, 1])).save(tmp_path / "plan.png", by="job")
    assert not caplog.records
