"""PAdES baseline (B-B) signatures. Nothing is fetched: no time stamp, no revocation data."""

import io
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime

from importers.errors import LabsysError


class SigningError(LabsysError):
    """The certificate cannot be used. The caller adds the file's name."""


class Signer:
    def __init__(self, pkcs12: bytes, password: bytes | None) -> None:
        try:
            from pyhanko.sign import signers
        except ImportError:
            raise SigningError("signing needs labsys installed with its extra `sign`") from None
        try:
            self._signer = signers.SimpleSigner.load_pkcs12_data(pkcs12, (), password)
        except (ValueError, AttributeError):
            raise SigningError(
                "the password is wrong, or this is no PKCS #12 file with a key and a certificate"
            ) from None
        certificate = self._signer.signing_cert
        start, end = certificate.not_valid_before, certificate.not_valid_after
        if not start <= datetime.now(UTC) <= end:
            raise SigningError(f"the certificate is valid only from {start:%Y-%m-%d} to {end:%Y-%m-%d}. Renew it")

    def sign(self, pdf: bytes, reason: str) -> bytes:
        """The signature is invisible and appended, so the pages stay as they were."""
        from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
        from pyhanko.sign import fields, signers

        details = signers.PdfSignatureMetadata("Laboratory", reason=reason, subfilter=fields.SigSeedSubFilter.PADES)
        pdf += b"\n"  # pyHanko appends straight after %%EOF, and PDF/A wants each object on a line of its own.
        # pyHanko starts an event loop, which it cannot do in a thread that has one.
        with ThreadPoolExecutor(1) as thread:
            signed = thread.submit(signers.sign_pdf, IncrementalPdfFileWriter(io.BytesIO(pdf)), details, self._signer)
        return signed.result().getvalue()
