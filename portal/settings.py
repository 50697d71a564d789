"""Every setting, read from PHONGDOC_* variables or from phongdoc.toml in the data folder."""

import hashlib
import json
import os
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, SecretStr, ValidationError, ValidationInfo, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from indexer.messages import BadInput, Message, Problem

PREFIX = "PHONGDOC_"
SETTINGS_FILE = "phongdoc.toml"
MAPPINGS_FILE = "column-mappings.json"
LOGO_FILE = "logo.png"
HOME_PICTURE_FILE = "home-picture.jpg"
STORE = "store"
# What administrators have set on the site. It holds secrets, so it lies with the keys.
CHOSEN_FILE = "keys/chosen-settings.json"
NO_SECRET = SecretStr("")
_LOCAL_TIME = r"^(\d{4}-\d\d-\d\dT\d\d:\d\d)?$"


class Settings(BaseSettings):
    """Every setting, with its default and its limits. `docs/settings.md` explains each."""

    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, extra="forbid")

    data: Path = Path("phongdoc-data")
    archive_name: str = "Lưu trữ lịch sử"
    archive_code: str = ""
    archive_place: str = ""
    archive_address: str = ""
    archive_email: str = ""
    archive_phone: str = ""
    opening_hours: str = ""
    base_url: str = Field("http://127.0.0.1:8000", pattern=r"^https?://[^/\s]+(/\S*)?$")
    database_url: SecretStr = NO_SECRET
    database_connections: int | None = Field(None, ge=8, le=1000)
    demo: bool = False

    search_url: str = ""
    search_api_key: SecretStr = NO_SECRET
    search_user: str = ""
    search_password: SecretStr = NO_SECRET
    search_ca: Path | None = None
    search_shards: int = Field(1, ge=1, le=64)
    search_index: str = Field("phongdoc", pattern=r"^[a-z0-9][a-z0-9_-]*$")

    intake_workers: int = Field(default_factory=lambda: min(os.cpu_count() or 1, 4), ge=1)
    intake_folder: Path | None = None
    intake_watch: bool = False
    ocr: bool = True
    ocr_engine: Literal["", "trueocr", "tesseract"] = ""
    clamav: str = ""

    signer_pkcs12: Path | None = None
    signer_pkcs12_password: SecretStr = NO_SECRET
    signer_pkcs11_module: Path | None = None
    signer_pkcs11_token: str = ""
    signer_pkcs11_key_label: str = ""
    signer_pkcs11_pin: SecretStr = NO_SECRET
    signer_chain: Path | None = None
    timestamp_url: str = ""
    font: Path | None = None
    sound_note: Path | None = None
    copy_valid_days: int = Field(0, ge=0, le=36500)
    verification_shows_pages: bool = True

    reading_days: int = Field(15, ge=1, le=15)
    payment_days: int = Field(7, ge=1, le=14)
    deadline_account: int = Field(1, ge=1, le=100)
    deadline_reading: int = Field(1, ge=1, le=100)
    deadline_copy: int = Field(2, ge=1, le=100)
    deadline_conditional: int = Field(7, ge=1, le=100)
    deadline_information: int = Field(6, ge=1, le=100)
    request_item_limit: int = Field(500, ge=1, le=5000)
    information_record_limit: int = Field(200, ge=1, le=10000)
    # 0 stands for the limit above.
    catalogue_record_limit: int = Field(0, ge=0, le=10000)
    extracts_record_limit: int = Field(0, ge=0, le=10000)
    synthesis_record_limit: int = Field(0, ge=0, le=10000)
    downtime_from: str = Field("", pattern=_LOCAL_TIME)
    downtime_until: str = Field("", pattern=_LOCAL_TIME)
    downtime_note: str = ""

    bank_bin: str = Field("", pattern=r"^(\d{6})?$")
    bank_account: str = Field("", pattern=r"^[0-9A-Za-z]{0,19}$")
    # With a space and the invoice's code, it must fit the 25 characters that VietQR gives a note.
    bank_note_prefix: str = Field("", pattern=r"^([0-9A-Za-z]([0-9A-Za-z ]{0,10}[0-9A-Za-z])?)?$")
    bank_name: str = ""
    bank_account_holder: str = ""
    sepay_api_key: SecretStr = NO_SECRET
    sepay_secret: SecretStr = NO_SECRET
    tax_code: str = Field("", pattern=r"^([0-9]{10}(-[0-9]{3})?)?$")
    receipt_symbol: str = ""
    vnpay_url: str = ""
    vnpay_query_url: str = ""
    vnpay_terminal: str = ""
    vnpay_secret: SecretStr = NO_SECRET

    smtp_host: str = ""
    smtp_port: int = Field(587, ge=1, le=65535)
    smtp_security: Literal["starttls", "tls", "none"] = "starttls"
    smtp_user: str = ""
    smtp_password: SecretStr = NO_SECRET
    mail_attachment_mb: int = Field(10, ge=0)
    sms_url: str = Field("", pattern=r"^(https?://\S+)?$")
    sms_token: SecretStr = NO_SECRET

    oidc_issuer: str = ""
    oidc_client_id: str = ""
    oidc_client_secret: SecretStr = NO_SECRET
    oidc_label: str = "VNeID"
    oidc_scope: str = "openid profile email"
    oidc_name_claim: str = "name"
    oidc_email_claim: str = "email"
    oidc_id_number_claim: str = ""
    oidc_level_claim: str = ""
    oidc_least_level: int | None = Field(None, ge=0, le=9)
    oidc_authorize_url: str = ""
    oidc_token_url: str = ""
    oidc_userinfo_url: str = ""
    oidc_jwks_url: str = ""
    oidc_logout_url: str = ""
    oidc_client_auth: Literal["basic", "post"] = "basic"
    oidc_fresh_sign_in: bool = True

    issue_accounts_automatically: bool = False
    strict_reader_accounts: bool = False
    proxies: int = Field(0, ge=0, le=10)
    searches_per_minute: int = Field(600, ge=120)
    metrics_token: SecretStr = NO_SECRET
    backup_folder: Path | None = None
    backup_months: int = Field(3, ge=1, le=1200)
    fixity_days: int = Field(180, ge=1, le=1000)
    backup_passphrase: SecretStr = NO_SECRET
    web_threads: int = Field(8, ge=1)
    worker_threads: int = Field(2, ge=1)

    @field_validator("base_url", "oidc_issuer")
    @classmethod
    def _without_last_slash(cls, url: str) -> str:
        return url.rstrip("/")

    @field_validator("oidc_token_url")
    @classmethod
    def _with_its_pair(cls, url: str, info: ValidationInfo) -> str:
        if bool(url) != bool(info.data.get("oidc_authorize_url")):
            raise ValueError("set it together with PHONGDOC_OIDC_AUTHORIZE_URL")
        return url

    @field_validator("downtime_from", "downtime_until")
    @classmethod
    def _a_real_time(cls, written: str) -> str:
        return written and datetime.fromisoformat(written).isoformat(timespec="minutes")

    @field_validator("data")
    @classmethod
    def _absolute(cls, folder: Path) -> Path:
        return folder.expanduser().absolute()


def load_settings(**overrides: Any) -> Settings:
    """Return the settings, from the overrides, the environment, the settings file and the site's settings pages.

    Overrides beat the environment, which beats the file and the site. Of those two, the one changed last counts.
    """
    data = Path(overrides.get("data") or os.environ.get(PREFIX + "DATA") or "phongdoc-data").expanduser()
    in_file = _read_file(data / SETTINGS_FILE)
    chosen = {
        name: choice["value"]
        for name, choice in _read_chosen(data).items()
        if choice["over"] == _file_value_digest(in_file.get(name))
    }
    stored = {name: value for name, value in (in_file | chosen).items() if not is_set_by_environment(name)}
    for name, value in stored.items():
        field = Settings.model_fields.get(name)
        if field and field.annotation == Path | None and isinstance(value, str):
            stored[name] = data.absolute() / value if value else None
    try:
        return Settings(**{**stored, **overrides, "data": data})
    except ValidationError as error:
        first = error.errors()[0]
        name = PREFIX + str(first["loc"][0]).upper()
        cause = "there is no such setting" if first["type"] == "extra_forbidden" else first["msg"]
        raise BadInput(Message("The setting %(name)s is wrong: %(cause)s.", name=name, cause=cause)) from None


def is_set_by_environment(name: str) -> bool:
    """Return True if the environment sets this setting, so that neither the file nor the site can change it."""
    return bool(os.environ.get(PREFIX + name.upper()))


def _file_value_digest(value_in_file: object) -> str:
    """Return a digest of the file's value, kept with a choice so that a later edit of the file shows."""
    return hashlib.sha256(repr(value_in_file).encode()).hexdigest()


def _read_chosen(data: Path) -> dict[str, dict[str, Any]]:
    try:
        return dict(json.loads((data / CHOSEN_FILE).read_bytes()))
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError, TypeError) as error:
        cause = Message("%(file)s cannot be read: %(cause)s.", file=str(data / CHOSEN_FILE), cause=type(error).__name__)
        raise BadInput(cause) from None


def with_choices(data: Path, values: Mapping[str, Any]) -> bytes:
    """Return the contents of CHOSEN_FILE with these values added. Nothing is written."""
    in_file = _read_file(data / SETTINGS_FILE)
    choices = {name: {"value": value, "over": _file_value_digest(in_file.get(name))} for name, value in values.items()}
    return json.dumps(_read_chosen(data) | choices, ensure_ascii=False, indent=1).encode()


class ChosenSettings:
    """A watcher that keeps one process's settings up to date with CHOSEN_FILE."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._loaded_stamp: tuple[int, int] | None = None

    def take_up(self) -> None:
        """Reload the settings that were chosen on the site, if CHOSEN_FILE has changed since the last call."""
        data = self._settings.data
        with suppress(OSError, Problem):  # no choices yet, or a settings file that is being edited
            stat = (data / CHOSEN_FILE).stat()
            stamp = (stat.st_ino, stat.st_mtime_ns)
            if stamp != self._loaded_stamp:
                names = _read_chosen(data)
                fresh = load_settings(data=data)
                for name in names:
                    setattr(self._settings, name, getattr(fresh, name))
                self._loaded_stamp = stamp


def _read_file(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
        # Notepad saves UTF-16, or UTF-8 with a byte-order mark.
        table = tomllib.loads(raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except (FileNotFoundError, NotADirectoryError):
        return {}
    except (OSError, ValueError) as error:
        raise BadInput(Message("%(file)s cannot be read: %(cause)s.", file=str(path), cause=str(error))) from None
    return {key.upper().removeprefix(PREFIX).lower(): value for key, value in table.items()}
