"""The tariff, invoices and payment."""
