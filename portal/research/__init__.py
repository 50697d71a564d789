"""The researcher's desk: named lists, citations, what was lately added, and alerts of it.

Start with `lists`. `arrivals` finds the newest public records, `alerts` tells readers of them, and `citations` writes
RIS and CSL-JSON. Notes need a reader's grants, so they are in `portal.requests.readers.notes`.
"""
