"""Where a DIP keeps its two signatures."""

CERTIFICATE = "documentation/VanBanXacThuc.pdf"
METS_SIGNATURE = "metadata/other/METS.xml.p7s"
