"""VNPay's signed addresses: the one that we send the reader to, and the notice (IPN) that settles."""

import hmac
import secrets
from collections.abc import Mapping
from datetime import date, timedelta
from urllib.parse import urlencode

from portal import clock
from portal.fees.models import Invoice
from portal.settings import Settings

_HASH_FIELDS = ("vnp_SecureHash", "vnp_SecureHashType")


def is_configured(settings: Settings) -> bool:
    return bool(settings.vnpay_url and settings.vnpay_terminal and settings.vnpay_secret.get_secret_value())


def _encoded(fields: Mapping[str, str]) -> str:
    return urlencode(sorted((k, v) for k, v in fields.items() if v and k.startswith("vnp_") and k not in _HASH_FIELDS))


def _signature(settings: Settings, fields: Mapping[str, str]) -> str:
    return hmac.new(settings.vnpay_secret.get_secret_value().encode(), _encoded(fields).encode(), "sha512").hexdigest()


def is_genuine(settings: Settings, fields: Mapping[str, str]) -> bool:
    """Our own payment address is signed with the same key, so a notice must also carry a result."""
    given = fields.get("vnp_SecureHash", "").lower().encode()
    return (
        is_configured(settings)
        and hmac.compare_digest(given, _signature(settings, fields).encode())
        and fields.get("vnp_TmnCode") == settings.vnpay_terminal
        and bool(fields.get("vnp_ResponseCode"))
    )


def invoice_code(fields: Mapping[str, str]) -> str:
    return fields.get("vnp_TxnRef", "")[:12]


def payment_address(settings: Settings, invoice: Invoice, return_url: str, client_address: str, language: str) -> str:
    now = clock.now().astimezone(clock.VIETNAM)
    fields = {
        "vnp_Version": "2.1.0",
        "vnp_Command": "pay",
        "vnp_TmnCode": settings.vnpay_terminal,
        "vnp_Amount": str(invoice.total * 100),
        "vnp_CurrCode": "VND",
        "vnp_TxnRef": invoice.code + secrets.token_hex(4),  # each attempt needs a reference of its own
        "vnp_OrderInfo": f"Phi su dung tai lieu luu tru {invoice.code}",
        "vnp_OrderType": "other",
        "vnp_Locale": "en" if language == "en" else "vn",
        "vnp_ReturnUrl": return_url,
        "vnp_IpAddr": client_address,
        "vnp_CreateDate": f"{now:%Y%m%d%H%M%S}",
        "vnp_ExpireDate": f"{now + timedelta(minutes=15):%Y%m%d%H%M%S}",
    }
    return f"{settings.vnpay_url}?{_encoded(fields)}&vnp_SecureHash={_signature(settings, fields)}"


def paid_on(fields: Mapping[str, str]) -> date | None:
    """VNPay writes its times in Vietnam's."""
    try:
        return date.fromisoformat(fields.get("vnp_PayDate", "")[:8])
    except ValueError:
        return None
