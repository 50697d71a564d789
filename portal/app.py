"""Builds the Flask application: its configuration, middleware and blueprints."""

from indexer.fast_imports import collector_paused

with collector_paused():
    from flask import Flask, request
    from flask_wtf import CSRFProtect
    from werkzeug.middleware.proxy_fix import ProxyFix
    from werkzeug.routing import IntegerConverter

    from portal import connection_budget
    from portal.archive import Archive
    from portal.web import (
        context,
        edit_conflicts,
        integrations,
        language,
        permissions,
        public,
        reader,
        staff,
        templating,
    )
    from portal.web.middleware import (
        client_addresses,
        error_pages,
        external_redirects,
        headers,
        monitoring,
        range_requests,
        rate_limits,
        slow_pages,
    )
    from portal.web.sessions import session_expiry
    from portal.web.staff import overriding_actions, shared_forms

LARGEST_FORM = 45 * 2**20
LARGEST_FILE_TO_VERIFY = 500 * 2**20


class RowNumber(IntegerConverter):
    """A route's `<int:…>`, limited to nine digits so that it fits an SQL integer."""

    regex = r"[0-9]{1,9}"


def create_app(archive: Archive) -> Flask:
    """Return the site of this archive, as a WSGI application."""
    settings = archive.settings
    secure = settings.base_url.startswith("https:")
    app = Flask("portal")
    app.extensions["archive"] = archive
    app.config.update(
        SECRET_KEY=archive.keys.derive("cookies"),
        SESSION_COOKIE_NAME="__Host-phongdoc" if secure else "phongdoc",
        SESSION_COOKIE_SECURE=secure,
        SESSION_COOKIE_SAMESITE="Lax",
        WTF_CSRF_TIME_LIMIT=None,
        WTF_I18N_ENABLED=False,
        MAX_CONTENT_LENGTH=LARGEST_FORM,
        MAX_FORM_PARTS=30_000,
        MAX_FORM_MEMORY_SIZE=4 * 2**20,
        SEND_FILE_MAX_AGE_DEFAULT=3600,
    )
    app.json.ensure_ascii = app.json.sort_keys = False  # type: ignore[attr-defined]
    app.url_map.converters["int"] = RowNumber
    if count := settings.proxies:
        inner = client_addresses.without_ports(app.wsgi_app)
        app.wsgi_app = ProxyFix(inner, x_for=count, x_proto=count, x_prefix=count)  # type: ignore[method-assign]

    monitoring.install(app)
    app.before_request(archive.reload_site_settings)
    slow_pages.install(app, connection_budget.ordinary_pages_at_once(settings))
    language.install(app)
    app.before_request(_allow_large_upload)
    app.before_request(permissions.check_permission)
    rate_limits.install(app, shared=archive.engine.dialect.name == "postgresql")
    csrf = CSRFProtect(app)
    csrf.exempt("portal.web.integrations.oai.answer")  # harvesters may POST, and it changes nothing
    csrf.exempt("portal.web.integrations.bank_webhooks.notice")  # it has a signature or a key of its own
    csrf.exempt("portal.web.public.alerts.stop")  # a mail program posts it, and its address is signed
    csrf.exempt(integrations.signing_desk.blueprint)  # it has a key of its own too
    app.after_request(headers.add_headers)
    app.after_request(headers.compress)
    app.after_request(external_redirects.replace_redirect_with_page)
    app.after_request(session_expiry.acknowledge_form)
    app.after_request(range_requests.hand_over_range)
    app.teardown_appcontext(context.close_db)
    error_pages.install(app)
    templating.install(app, archive)
    for blueprint in (*public.BLUEPRINTS, *reader.BLUEPRINTS, *staff.BLUEPRINTS, *integrations.BLUEPRINTS):
        app.register_blueprint(blueprint)
    edit_conflicts.install(app, shared_forms.GUARDED, overriding_actions.NAMES)
    return app


def _allow_large_upload() -> None:
    if request.endpoint == "verification.start":
        request.max_content_length = LARGEST_FILE_TO_VERIFY
