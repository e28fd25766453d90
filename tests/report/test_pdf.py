import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtGui import QColor, QImage

from surveydesk.errors import Cancelled, InputError
from surveydesk.formats.exports.result_lists import NOT_CONVERGED
from surveydesk.methods import adjust
from surveydesk.report.compose import compose_report
from surveydesk.report.document import Document, Facts, Heading, Paragraph, Section, Table, number_column, text_column
from surveydesk.report.pdf.flow import LEFT, RIGHT
from surveydesk.report.pdf.lettering import BODY, Ruler
from surveydesk.report.pdf.logo import logo_image, read_logo
from surveydesk.report.pdf.pages import paginate
from surveydesk.report.plan_painter import png_bytes
from surveydesk.report.writing import write_report
from tests.report.samples import MARKUP, TRUTH, page_texts, pdf_of, quadrilateral, with_options, with_settings

pytestmark = pytest.mark.usefixtures("qapp")


@pytest.fixture(scope="module")
def result():
    return adjust(quadrilateral())


@pytest.fixture(scope="module")
def pdf(qapp, result):
    return pdf_of(compose_report(result.job, result))


def document(*blocks):
    return Document("Title", "Subtitle", "", [Section("key", "Section", blocks)])


class Recorder:
    """Stands in for the pen, and keeps the box of each text."""

    def __init__(self):
        self.boxes, self._ruler = [], Ruler()

    def write(self, x, middle, text, style):
        self.write_all([(x, middle, text)], style)

    def write_all(self, texts, style):
        half = style.size / 2
        self.boxes += [(x, y - half, x + self._ruler.width(t, style), y + half, t) for x, y, t in texts if t.strip()]

    def fill(self, *rectangle, **named):
        pass


def set_texts(document):
    """Every text of the document, after a check that each lies inside the margins and clear of the others."""
    pages, texts = paginate(document), []
    for page in pages.pages:
        pen = Recorder()
        for stroke in page.strokes:
            if hasattr(stroke, "func") and stroke.func.__qualname__.startswith("Pen."):
                getattr(pen, stroke.func.__name__)(**stroke.keywords)
            else:
                stroke(pen)
        left, top, right, bottom = np.array([box[:4] for box in pen.boxes]).T
        assert left.min() >= LEFT - 0.1 and right.max() <= pages.width - RIGHT + 0.1
        assert top.min() >= 15 and bottom.max() <= pages.height - 20
        across, down = left[:, None] < right - 0.1, top[:, None] < bottom - 0.1
        assert (across & across.T & down & down.T).sum() == len(left)
        texts += [box[4] for box in pen.boxes]
    return texts


def test_it_is_pdf_a_with_its_own_fonts_embedded(pdf):
    metadata = pdf.trailer["/Root"]["/Metadata"].get_data()
    assert b'pdfaid:part="1"' in metadata and b'pdfaid:conformance="B"' in metadata
    assert pdf.trailer["/Root"]["/OutputIntents"][0].get_object()["/S"] == "/GTS_PDFA1"
    assert pdf.trailer["/ID"] and not pdf.is_encrypted
    assert (pdf.metadata.title, pdf.metadata.author) == ("Bridge at Žemaičių", "Author")
    assert pdf.xmp_metadata.dc_title["x-default"] == pdf.metadata.title
    fonts = [font.get_object() for page in pdf.pages for font in page["/Resources"]["/Font"].values()]
    assert {font["/BaseFont"].split("+")[-1].lstrip("/") for font in fonts} == {"Lato-Regular", "Lato-Bold"}
    assert all("/FontFile2" in font["/DescendantFonts"][0].get_object()["/FontDescriptor"] for font in fonts)


def test_nothing_is_left_that_a_pdf_a_validator_refuses(pdf):
    assert all(not any("cmyk" in name for name in page["/Resources"]["/ColorSpace"]) for page in pdf.pages)
    metadata = pdf.trailer["/Root"]["/Metadata"].get_data()
    assert b"Trapped" not in metadata
    schemas = re.findall(rb"<rdf:Description xmlns:(\w+)=", metadata)
    assert len(schemas) == metadata.count(b"<rdf:Description") and {b"dc", b"pdfaid"} <= {*schemas}


def test_letters_and_signs_are_printed_and_can_be_searched():
    text = "Č Ž ė Đ ő Жёлтый Їжак σ₀ τ Σ Δ → 12°34′56″ ± ≤ − √ office fifty"
    pdf = pdf_of(document(Paragraph(text), Paragraph("Z\u030c \x00")))
    assert text in page_texts(pdf)[0] and "Ž \ufffd" in page_texts(pdf)[0]


def test_the_plan_is_made_of_vectors_and_text(pdf):
    page = pdf.pages[pdf.get_destination_page_number(pdf.outline[1])]
    assert not page.images
    assert len(re.findall(rb" l\n", page.get_contents().get_data())) > 200
    assert all(name in page.extract_text() for name in [*TRUTH, "Ellipses", "Residuals", "95 % ellipse"])


def test_pages_are_numbered_and_the_contents_and_bookmarks_lead_to_the_sections(pdf):
    texts = page_texts(pdf)
    assert all(f"Page {number} of {len(texts)}" in text for number, text in enumerate(texts, 1))
    assert len(pdf.outline) >= 8
    for bookmark in pdf.outline:
        page, title = pdf.get_destination_page_number(bookmark), " ".join(bookmark.title.split())
        assert title in texts[page] and f"{title} {page + 1}" in texts[0]


def test_the_coordinates_are_those_of_the_result(pdf, result):
    east, north = result.coordinates[2, :2]
    assert f"Čačak {east:.4f} {north:.4f} {result.sds[2, 0] * 1000:.1f}" in " ".join(page_texts(pdf))


def test_a_long_table_repeats_its_head_and_loses_no_row():
    table = Table([text_column("Name", [f"P{n}" for n in range(620)]), number_column("Value", range(620), 1, "m")])
    texts = page_texts(pdf_of(document(table)))
    assert all("Value [m]" in text for text in texts if re.search(r"P\d", text))
    assert re.findall(r"P(\d+) (\d+)\.0", " ".join(texts)) == [(str(n), str(n)) for n in range(620)]


def test_a_wide_table_is_set_in_parts_that_each_name_the_row():
    numbers = [number_column(f"Column {n}", [1e6 + n, 2e6 + n], 4) for n in range(30)]
    texts = set_texts(document(Table([text_column("Point", ["first", "second"]), *numbers])))
    assert all(f"{base + n:.4f}" in texts for base in (1e6, 2e6) for n in range(30))
    assert texts.count("second") == sum(text.startswith("(part ") for text in texts) > 1


def test_a_cell_that_is_longer_than_a_page_is_continued():
    words = [f"w{n}" for n in range(4000)]
    table = Table([text_column("Point", ["Щ" * 200, "B"]), text_column("Reason", [" ".join(words), "last"])])
    texts = set_texts(document(table))
    assert re.findall(r"w\d+", " ".join(texts)) == words
    assert "".join(texts).count("Щ") == 200 and "last" in texts


@given(st.lists(st.text("Щi \n", max_size=300), min_size=6, max_size=6), st.integers(1, 14), st.integers(1, 40))
def test_no_text_is_lost_overlaps_or_leaves_the_page(texts, columns, rows):
    table = Table(
        [text_column(f"c{n}", [texts[n % 6].replace("Щ", "Ж") if n else "key"] * rows) for n in range(columns)]
    )
    blocks = [Heading(texts[0]), Paragraph(texts[1]), Paragraph(texts[2], "bad"), Facts([(texts[3], texts[4])]), table]
    whole = "".join(set_texts(document(*blocks)))
    assert whole.count("Щ") == "".join(texts[:5]).count("Щ")
    assert whole.count("Ж") == rows * sum(texts[n % 6].count("Щ") for n in range(1, columns))


def test_a_long_title_and_author_fit():
    assert "".join(set_texts(replace(document(), title="Ш" * 400, author="Ю " * 150))).count("Ю") == 300


def test_lines_break_at_spaces():
    ruler = Ruler()
    assert ruler.wrap("one two three\nfour", BODY, ruler.width("one two", BODY)) == ["one two", "three", "four"]


def test_markup_stays_text(result):
    job = with_settings(result.job, title=MARKUP)
    pdf = pdf_of(compose_report(job, result))
    assert MARKUP in page_texts(pdf)[0] and pdf.xmp_metadata.dc_title["x-default"] == MARKUP


def test_a_run_that_did_not_converge_is_marked_on_every_page_whatever_is_omitted(result):
    job = with_options(result.job, omitted_sections=("summary", "settings"))
    texts = page_texts(pdf_of(compose_report(job, replace(result, converged=False))))
    assert len(texts) > 1 and all(NOT_CONVERGED in text for text in texts)


def test_paper_sections_logo_and_signatures_are_the_users_choice(pdf, result):
    logo = QImage(60, 20, QImage.Format.Format_ARGB32)
    logo.fill(QColor(200, 0, 0, 128))
    job = with_options(
        result.job, paper="Letter", omitted_sections=("ellipses",), logo=png_bytes(logo), signature_block=False
    )
    chosen = pdf_of(compose_report(job, result))
    assert (list(pdf.pages[0].mediabox), list(chosen.pages[0].mediabox)) == ([0, 0, 595, 842], [0, 0, 612, 792])
    usual, text = " ".join(page_texts(pdf)), " ".join(page_texts(chosen))
    assert "Checked by" in usual and "Checked by" not in text
    assert "semi-axes" in usual and "semi-axes" not in text and "Left out of this report: “Error ellipses”." in text
    (image,) = (each.get_object() for each in chosen.pages[0]["/Resources"]["/XObject"].values())
    assert (image["/Width"], image["/Height"]) == (60, 20) and "/SMask" not in image


def test_a_logo_that_cannot_be_read_is_refused_or_mentioned(tmp_path, result):
    (tmp_path / "logo.png").write_bytes(b"\x89PNG\r\n\x1a\nbroken")
    with pytest.raises(InputError, match="not a PNG or JPEG"):
        read_logo(tmp_path / "logo.png")
    pdf = pdf_of(compose_report(with_options(result.job, logo=b"GIF89a"), result))
    assert "logo is not a readable" in page_texts(pdf)[0]


def test_a_large_logo_is_scaled_down(tmp_path):
    pixels = np.random.default_rng(0).integers(0, 256, (100, 2400, 4), np.uint8)
    QImage(pixels.data, 2400, 100, QImage.Format.Format_RGBX8888).save(str(tmp_path / "logo.png"))
    content = read_logo(tmp_path / "logo.png")
    assert logo_image(content).size().toTuple() == (1200, 50) and len(content) < 300_000


@pytest.mark.parametrize("name", ["report.pdf", "report.html"])
@pytest.mark.parametrize("stop_at", [0.05, 0.6])
def test_cancel_leaves_the_earlier_file(tmp_path, result, name, stop_at):
    path, shares = tmp_path / name, []
    path.write_bytes(b"earlier")

    def progress(stage, share):
        shares.append(share)
        if share > stop_at:
            raise Cancelled

    with pytest.raises(Cancelled):
        write_report(compose_report(result.job, result), path, progress)
    assert path.read_bytes() == b"earlier" and list(tmp_path.iterdir()) == [path]
    assert np.diff(shares).min() > -1e-9


def test_a_wrong_ending_or_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.pdf or \.html"):
        write_report(document(), tmp_path / "report.docx")
    with pytest.raises(InputError, match="could not be written"):
        write_report(document(), tmp_path / "absent" / "report.pdf")
