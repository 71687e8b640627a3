"""The count of what was ported, and the lines that were not."""

from rglm.porting.documents.writing import PortedDocument


def report(document: PortedDocument) -> str:
    total, omissions = len(document.statements), document.omissions
    whole = sum(not statement.omissions for statement in document.statements)
    count = f"Ported {whole:,} of {total:,} statement{'s' * (total != 1)}."
    if not omissions:
        return count
    lines = sorted({omission.line for omission in omissions})
    reasons = (f"  line {omission.line}: {omission.reason}" for omission in omissions)
    return "\n".join([*reasons, f"{count} Not ported: line{'s' * (len(lines) > 1)} {', '.join(map(str, lines))}."])
