"""Fonds, dossiers, documents and topics."""
