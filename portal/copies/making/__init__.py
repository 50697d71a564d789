"""Making views and copies: plain functions from files to files."""

from portal.copies.making.copies import make_certified_copy, make_plain_copy, sign_report
from portal.copies.making.dip import make_dip
from portal.copies.making.dip_order import DipDocument, DipFile, DipOrder
from portal.copies.making.marks import Marks
from portal.copies.making.media_types import missing_tools
from portal.copies.making.paper import ConversionForm, make_conversion, make_print_copy
from portal.copies.making.views import PreparedView, prepare_view, render_page
from portal.copies.signing import Seal

__all__ = [
    "ConversionForm",
    "DipDocument",
    "DipFile",
    "DipOrder",
    "Marks",
    "PreparedView",
    "Seal",
    "make_certified_copy",
    "make_conversion",
    "make_dip",
    "make_plain_copy",
    "make_print_copy",
    "missing_tools",
    "prepare_view",
    "render_page",
    "sign_report",
]
