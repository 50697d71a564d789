"""A reader's view as a IIIF Presentation 3 manifest. Its pictures are the viewer's own, behind the same checks."""

from typing import Any

import pikepdf

from portal.archive import Archive
from portal.catalogue import service as catalogue
from portal.copies import service as copies
from portal.copies import viewing
from portal.copies.making import pictures
from portal.copies.making.pdf_geometry import Geometry
from portal.copies.models import Copy, CopyFile

CONTEXT = "http://iiif.io/api/presentation/3/context.json"
MEDIA_TYPE = f'application/ld+json;profile="{CONTEXT}"'
_WIDTH = viewing.WIDTHS[2]


def _page_sizes(archive: Archive, file: CopyFile) -> list[tuple[float, float]]:
    path = copies.path_of(archive, file)
    if file.media_type == "application/pdf":
        with pikepdf.open(path) as pdf:
            return [Geometry.of(page.obj).size for page in pdf.pages]
    with pictures.opened_picture(path) as picture:
        return [pictures.upright_page(picture, index).size for index in range(pictures.page_count(picture))]


def _canvas(base: str, number: int, extent: dict[str, Any], body: dict[str, Any]) -> dict[str, Any]:
    name = f"{base}/canvas/{number}"
    painting = {"id": f"{name}/painting", "type": "Annotation", "motivation": "painting", "body": body, "target": name}
    page = {"id": f"{name}/page", "type": "AnnotationPage", "items": [painting]}
    return {"id": name, "type": "Canvas", "label": {"none": [str(number)]}, **extent, "items": [page]}


def manifest(archive: Archive, view: Copy) -> dict[str, Any]:
    settings, file, source = archive.settings, view.files[0], view.sources[0]
    record, base = source.record, f"{settings.base_url}/read/{view.code}"
    assert record
    if file.pages:
        canvases = [
            _canvas(
                base,
                number,
                {"width": _WIDTH, "height": round(_WIDTH * height / width)},
                {"id": f"{base}/content?page={number}&width={_WIDTH}", "type": "Image", "format": "image/jpeg"},
            )
            for number, (width, height) in enumerate(_page_sizes(archive, file), 1)
        ]
    else:
        seconds = next((one.seconds for one in record.content if one.sha256 == source.sha256), None)
        kind = "Video" if file.media_type.startswith("video/") else "Sound"
        body = {"id": f"{base}/content", "type": kind, "format": file.media_type}
        canvases = [_canvas(base, 1, {"duration": seconds or 1.0}, body)]
    return {
        "@context": CONTEXT,
        "id": f"{base}/manifest.json",
        "type": "Manifest",
        "label": {"none": [record.title or record.code]},
        "metadata": [{"label": {"vi": ["Mã lưu trữ"], "en": ["Archival code"]}, "value": {"none": [record.code]}}],
        "requiredStatement": {
            "label": {"vi": ["Nơi lưu trữ"], "en": ["Held by"]},
            "value": {"vi": [settings.archive_name]},
        },
        "homepage": [
            {
                "id": catalogue.address(settings, record),
                "type": "Text",
                "label": {"none": [record.code]},
                "format": "text/html",
            }
        ],
        "items": canvases,
    }
