"""The sample archive's introduction, pages and news, and the English names of its fonds."""

import sqlalchemy as sa

from portal.access import policy
from portal.accounts.models import Role, User
from portal.archive import Db
from portal.catalogue.models import Record
from portal.intake.upkeep import corrections
from portal.website import pages
from portal.website.models import PageKind

_PAGES = [
    (
        PageKind.INTRODUCTION,
        "Ký ức của tỉnh Mẫu",
        "Lưu trữ mẫu này giữ tài liệu của một tỉnh không có thật: chỉ thị chống lụt, bản đồ đê điều, danh sách khen"
        " thưởng, ảnh và ghi âm. Mọi tài liệu đều được tạo ra để dùng thử.",
        "The memory of Mẫu province",
        "This sample archive holds the records of a province that does not exist: flood orders, maps of dykes, rolls"
        " of awards, photographs and sound. Every record was made up for trying the system.",
    ),
    (
        PageKind.ABOUT,
        "Đến phòng đọc (trang mẫu)",
        "Tài liệu chưa số hóa được đọc tại phòng đọc.\n\n# Trước khi đến\n\n- Gửi yêu cầu trực tuyến và chờ kết quả\n"
        "- Mang theo căn cước hoặc hộ chiếu\n- Xem [nội quy phòng đọc](/rules)",
        "Visit the reading room (a sample page)",
        "Records that are not digitised are read in the reading room.\n\n# Before you come\n\n- Send your request"
        " online, and wait for the answer\n- Bring your identity card or passport\n- Read [the rules](/rules)",
    ),
    (
        PageKind.GUIDE,
        "Tìm người thân trong danh sách khen thưởng (hướng dẫn mẫu)",
        "Bắt đầu bằng họ tên, rồi thêm năm sinh hoặc quê quán.\n\nThử với [Nguyễn Văn Mẫu](/search?q=Nguyen+Van+Mau).",
        "Find a relative in the rolls of awards (a sample guide)",
        "Start with the name, then add the year of birth or the home place.\n\n"
        "Try [Nguyễn Văn Mẫu](/search?q=Nguyen+Van+Mau).",
    ),
    (
        PageKind.NEWS,
        "Bản đồ đê điều đã được số hóa (tin mẫu)",
        "Ai cũng có thể mở bản đồ và phóng to để đọc tên từng xóm, không cần tài khoản.",
        "The map of the dykes is digitised (sample news)",
        "Anyone can open the map and zoom in to each hamlet's name, with no account.",
    ),
    (
        PageKind.NEWS,
        "Triển lãm trực tuyến “Mùa nước năm 1971” (tin mẫu)",
        "Một mùa lũ được kể bằng chỉ thị, bản đồ và ảnh. Xem trong mục [Chuyên đề](/topics).",
        "Online exhibition: the floods of 1971 (sample news)",
        "One flood season, told in orders, maps and photographs. See it under [Topics](/topics).",
    ),
]
_FIRST_FONDS_IN_ENGLISH = {
    "englishName": "Administrative Committee of Mẫu province (a sample)",
    "englishSummary": "Made-up records of a provincial government: floods and dykes, cadres and awards.",
}


def add_pages(db: Db) -> None:
    """Publish the sample pages and news, and describe the first fonds in English."""
    for page in _PAGES:
        pages.save(db, pages.TypedPage(*page, published=True), None)
    fonds = db.scalars(sa.select(Record).filter_by(code="M01")).one()
    archivist = next(user for user in db.scalars(sa.select(User)) if user.has_role(Role.ARCHIVIST))
    db.take_lock(policy.CATALOGUE_LOCK)
    corrections.correct(db, corrections.edits_to(fonds, _FIRST_FONDS_IN_ENGLISH), archivist.id, "Thêm tên tiếng Anh")
