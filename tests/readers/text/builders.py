"""Small documents of the formats that are not plain text."""

import io
import zipfile
import zlib

WORD = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
OPEN = "urn:oasis:names:tc:opendocument:xmlns"


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def epub(*chapters, also=None):
    """The chapters are stored last first, so that only the spine gives their order."""
    places = range(len(chapters))
    items = "".join(f'<item id="c{n}" href="../text/part%20{n}.xhtml"/>' for n in places)
    spine = "".join(f'<itemref idref="c{n}"/>' for n in places)
    files = {
        "mimetype": "application/epub+zip",
        "META-INF/container.xml": '<container><rootfile full-path="meta/book.opf"/></container>',
        "meta/book.opf": f"<package><title>Unread</title>{items}<spine>{spine}</spine></package>",
    }
    for n in reversed(places):
        if chapters[n] is not None:
            files[f"text/part {n}.xhtml"] = f"<html><head><title/></head>{chapters[n]}</html>"
    return zipped(files | (also or {}))


def docx(body):
    document = f'<w:document xmlns:w="{WORD}"><w:body>{body}</w:body></w:document>'
    return zipped({"[Content_Types].xml": "<Types/>", "word/document.xml": document})


def odt(body):
    prefixes = f'xmlns:office="{OPEN}:office:1.0" xmlns:text="{OPEN}:text:1.0"'
    content = f"<office:document-content {prefixes}>{body}</office:document-content>"
    return zipped({"mimetype": "application/vnd.oasis.opendocument.text", "content.xml": content})


def pdf(*pages):
    """Each page is a list of lines, or the bytes of its drawing instructions."""
    kids = b" ".join(b"%d 0 R" % (4 + 2 * n) for n in range(len(pages)))
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Count %d/Kids[%s]>>" % (len(pages), kids),
        b"<</Type/Font/Subtype/Type1/BaseFont/Helvetica/Encoding/WinAnsiEncoding>>",
    ]
    for page in pages:
        if not isinstance(page, bytes):
            shown = b"".join(b"(%s) Tj 0 -14 Td " % line.encode("cp1252") for line in page)
            page = b"BT /F 12 Tf 72 700 Td " + shown + b"ET"
        packed = zlib.compress(page)
        objects += [
            b"<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]/Resources<</Font<</F 3 0 R>>>>"
            b"/Contents %d 0 R>>" % (len(objects) + 2),
            b"<</Filter/FlateDecode/Length %d>>stream\n%s\nendstream" % (len(packed), packed),
        ]
    file, index = b"%PDF-1.4\n", b"xref\n0 %d\n0000000000 65535 f \n" % (len(objects) + 1)
    for number, content in enumerate(objects, 1):
        index += b"%010d 00000 n \n" % len(file)
        file += b"%d 0 obj\n%s\nendobj\n" % (number, content)
    end = b"trailer<</Root 1 0 R/Size %d>>\nstartxref\n%d\n%%%%EOF\n"
    return file + index + end % (len(objects) + 1, len(file))
