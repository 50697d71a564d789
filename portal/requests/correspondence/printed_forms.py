"""A request's printable papers, which are always in Vietnamese."""

from indexer.messages import Message
from portal import clock, labels
from portal.accounts.service import id_number_of
from portal.archive import Db
from portal.copies.models import Kind
from portal.fees import invoices as fees
from portal.fees.bank import vietqr
from portal.fees.models import Invoice, Payment
from portal.printing import Block, Fields, Letterhead, QrCode, Signatures, Table, Text, Title
from portal.printing.blocks import dateline
from portal.requests import lifecycle
from portal.requests.correspondence import editable_texts, notifications, slips
from portal.requests.decisions import search_requests
from portal.requests.fulfilment import stopped_items
from portal.requests.models import Item, Request, Slip, SlipKind, State
from portal.translation import format_dong, translate

_NO_LONGER_PROVIDED = "Tài liệu không còn được cung cấp"


def _vi(message: Message) -> str:
    return translate(message, "vi")


def _row(number: int, item: Item) -> list[str]:
    record = item.record
    if record is None:
        named = ["", item.request.brief.get("subject", "")]
    else:
        named = [record.code, record.title] if record.visible else ["", _NO_LONGER_PROVIDED]
    return [str(number), *named, item.pages]


def _terms(request: Request) -> list[Block]:
    return [Text(f"Điều kiện sử dụng – {terms}") for terms in lifecycle.public_terms(request)]


def request_form(db: Db, request: Request) -> tuple[str, list[Block]]:
    """Return the title and the blocks of the request form, which the reader and the archivist sign."""
    reader, settings = request.reader, db.settings
    service = (
        "ĐỌC" if request.kind == Kind.VIEW else "CUNG CẤP THÔNG TIN TỪ" if request.kind.has_a_brief else "CẤP BẢN SAO"
    )
    title = f"PHIẾU YÊU CẦU {service} TÀI LIỆU LƯU TRỮ"
    facts = [
        ("Họ và tên", reader.official_name),
        ("Số định danh, giấy tờ tùy thân", id_number_of(db, reader)),
        ("Quốc tịch", reader.nationality),
        ("Liên hệ", ", ".join(filter(None, (reader.email, reader.phone)))),
        ("Cơ quan công tác", reader.workplace),
        ("Yêu cầu thay mặt", request.official_principal),
        ("Mã hồ sơ bên ngoài", request.outside_code),
        ("Hình thức sử dụng", _vi(labels.KIND[request.kind])),
        ("Mục đích sử dụng", f"{_vi(labels.PURPOSE[request.purpose])}: {request.purpose_text}"),
        ("Chủ đề nghiên cứu", request.research_topic),
        ("Chế độ ưu tiên", _vi(labels.CATEGORY[request.accepted_category or request.claimed_category])),
        ("Cách nhận", _vi(labels.DELIVERY[request.delivery])),
        ("Địa chỉ nhận", request.address),
        ("Số lượng bản", "" if request.kind == Kind.VIEW else str(request.copies)),
    ]
    rows = [
        [*_row(number, item), f"{_vi(labels.STATE[state])}\n{lifecycle.public_reason(item)}".strip()]
        for number, (item, state) in enumerate(zip(request.items, stopped_items.shown_states(request), strict=True), 1)
    ]
    return title, [
        Letterhead(settings.archive_name, request.code, dateline(request.received_on, settings.archive_place)),
        Title(title),
        Fields([pair for pair in facts if pair[1]]),
        Table(["TT", "Mã lưu trữ", "Tiêu đề, trích yếu", "Trang", "Tình trạng"], rows, [1, 4.4, 6, 1.5, 2.8]),
        *_terms(request),
        Signatures(["VIÊN CHỨC LƯU TRỮ\n(Ký, ghi rõ họ tên)", "NGƯỜI YÊU CẦU, NGƯỜI NHẬN\n(Ký, ghi rõ họ tên)"]),
    ]


def _items_on(request: Request, issued: Slip) -> list[Block]:
    headings = ["TT", "Mã lưu trữ", "Tiêu đề, trích yếu", "Trang"]
    if issued.kind == SlipKind.RECEIPT:
        return [Table(headings, [_row(at, item) for at, item in enumerate(request.items, 1)], [1, 4.4, 6, 1.5])]
    by_then = [item for item in request.items_in(State.REFUSED) if (item.decided_at or issued.at) <= issued.at]
    if issued.kind != SlipKind.REFUSAL or not by_then:
        return []
    rows = [
        [*_row(at, item), lifecycle.public_reason(item) or _NO_LONGER_PROVIDED] for at, item in enumerate(by_then, 1)
    ]
    return [Table([*headings, "Lý do"], rows, [1, 3.6, 4.4, 1.5, 6.4])]


def slip(db: Db, request: Request, issued: Slip) -> tuple[str, list[Block]]:
    """Return the title and the blocks of an issued slip."""
    settings = db.settings
    values = {
        "co_quan": settings.archive_name,
        "ho_ten": request.reader.official_name,
        "ma_yeu_cau": request.code,
        "ngay_nhan": clock.format_day(request.received_on),
        "ngay_hen": clock.format_day(issued.due_on),
        "vien_chuc": issued.officer,
        "ly_do": issued.reason,
    }
    lines = editable_texts.lines_of(editable_texts.filled(issued.wording, values))
    title, *paragraphs = lines or [_vi(labels.SLIP[issued.kind])]
    facts = [
        ("Mã thủ tục hành chính", slips.PROCEDURE),
        ("Hình thức sử dụng", _vi(labels.KIND[request.kind])),
        ("Mã hồ sơ bên ngoài", request.outside_code),
        ("Địa chỉ nhận", request.address),
        ("Viên chức phụ trách", issued.officer),
        ("Liên hệ", ", ".join(filter(None, (settings.archive_phone, settings.archive_email)))),
    ]
    return title, [
        Letterhead(settings.archive_name, request.code, dateline(clock.day_of(issued.at), settings.archive_place)),
        Title(title),
        *map(Text, paragraphs),
        Fields([pair for pair in facts if pair[1]]),
        *_items_on(request, issued),
        QrCode(
            settings.base_url + notifications.status_path(db, request), "Quét mã để xem tiến độ và đánh giá dịch vụ"
        ),
        Signatures(["NGƯỜI YÊU CẦU\n(Ký, ghi rõ họ tên)", "VIÊN CHỨC LƯU TRỮ\n(Ký, ghi rõ họ tên)"]),
    ]


def _fee_table(request: Request, invoice: Invoice, total: int) -> Table:
    rows = [
        [
            f"{_vi(labels.CHARGE[line['charge']])}\n{line['code']}".strip(),
            str(line["quantity"]),
            format_dong(line["rate"]) + (f" × {line['multiple']}" if line["multiple"] > 1 else ""),
            f"{line['percent']}%",
            format_dong(line["amount"]),
        ]
        for line in lifecycle.public_lines(request, invoice)
    ]
    return Table(
        ["Nội dung", "Số lượng", "Đơn giá", "Mức thu", "Thành tiền"],
        [*rows, ["Tổng cộng", "", "", "", format_dong(total)]],
        [6, 1.7, 2.4, 1.7, 2.4],
    )


def notice(db: Db, request: Request) -> tuple[str, list[Block]]:
    """Return the title and the blocks of a letter to the reader: what was found, withdrawn, or is to be paid.

    It is for a reader who is reached only by post.
    """
    settings, title = db.settings, "THÔNG BÁO VỀ YÊU CẦU SỬ DỤNG TÀI LIỆU LƯU TRỮ"
    blocks: list[Block] = [
        Letterhead(settings.archive_name, request.code, dateline(clock.today(), settings.archive_place)),
        Title(title),
        Text(", ".join(filter(None, (f"Kính gửi: ông/bà {request.reader.official_name}", request.address)))),
    ]
    if finds := search_requests.public_finds(request):
        rows = [[str(number), one.record.code, one.record.title, one.pages] for number, one in enumerate(finds, 1)]
        blocks.append(Text(f"Chúng tôi đã tìm được các tài liệu dưới đây. {search_requests.public_answer(request)}"))
        blocks.append(Table(["TT", "Mã lưu trữ", "Tiêu đề, trích yếu", "Trang"], rows, [1, 4.4, 6, 1.5]))
        blocks.append(Text("Để đọc hoặc xin cấp bản sao, xin ông/bà liên hệ phòng đọc và nêu mã yêu cầu ở trên."))
    elif request.items_in(State.ANSWERED) and not request.finds:
        blocks.append(Text(f"Chúng tôi không tìm thấy tài liệu có thể cung cấp. Phạm vi đã tra tìm: {request.answer}"))
    blocks += _what_was_taken_away(db, request)
    payable = list(filter(fees.is_payable, request.invoices))
    for invoice in payable:
        blocks.append(_fee_table(request, invoice, invoice.fee))
        to_pay = [
            ("Phí phải nộp", format_dong(invoice.fee)),
            ("Hạn nộp", f"hết ngày {clock.format_day(invoice.deadline)}"),
            ("Nội dung chuyển khoản, hoặc mã nộp tại quầy", vietqr.transfer_note(settings, invoice)),
            (
                "Tài khoản nhận",
                ", ".join(filter(None, (settings.bank_account, settings.bank_account_holder, settings.bank_name))),
            ),
        ]
        blocks.append(Fields([pair for pair in to_pay if pair[1]]))
    link = settings.base_url + notifications.status_path(db, request)
    return title, [
        *blocks,
        *_terms(request),
        QrCode(link, "Quét mã để xem tiến độ" + (" và nộp phí" if payable else "")),
        Signatures(["VIÊN CHỨC LƯU TRỮ\n(Ký, ghi rõ họ tên)"]),
    ]


def receipt(db: Db, request: Request, payment: Payment) -> tuple[str, list[Block]]:
    """Return the title and the blocks of a confirmation of payment, for a payment that has no numbered receipt."""
    invoice, settings, title = payment.invoice, db.settings, "GIẤY XÁC NHẬN THU PHÍ SỬ DỤNG TÀI LIỆU LƯU TRỮ"
    return title, [
        Letterhead(
            settings.archive_name, invoice.code, dateline(clock.day_of(payment.received_at), settings.archive_place)
        ),
        Title(title),
        Fields(
            [
                ("Người nộp", request.reader.official_name),
                ("Mã yêu cầu", request.code),
                ("Hình thức thanh toán", _vi(labels.CHANNEL[payment.channel])),
                ("Thời gian ghi nhận", clock.format_time(payment.received_at)),
            ]
        ),
        _fee_table(request, invoice, payment.amount),
        Text(
            "Giấy này xác nhận việc thanh toán, không thay cho biên lai thu phí theo pháp luật về hóa đơn, chứng từ.",
            small=True,
        ),
    ]


def _what_was_taken_away(db: Db, request: Request) -> list[Block]:
    lost = [item for item in request.items if item.state == State.WITHHELD or item.current_stop_cause]
    if not lost:
        return []
    sentences = [f"Có {len(lost)} tài liệu trong yêu cầu không còn được cung cấp."]
    sentences += [
        _vi(labels.STOP_CAUSE[cause]) for cause in dict.fromkeys(item.current_stop_cause for item in lost) if cause
    ]
    if owed := sum(refund.amount for refund in fees.refunds_of(db, request.id) if not refund.done_at):
        sentences.append(f"Xin ông/bà liên hệ phòng đọc để được hoàn lại {format_dong(owed)}.")
    if any(item.awaits_remedy for item in lost):
        sentences.append("Chúng tôi sẽ xem xét việc làm lại hoặc hoàn phí và báo cho ông/bà.")
    return [Text(" ".join(sentences))]
