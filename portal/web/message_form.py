from flask_wtf.file import FileField

from indexer.messages import Message
from portal.web import forms


class MessageForm(forms.Form):
    """Between a reader and staff, on a request's page. Only a reader attaches a file."""

    text = forms.remark(Message("Write a message"), 2000)
    evidence = FileField(Message("Evidence"))
