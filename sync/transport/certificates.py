"""The central store's own TLS certificate. Devices pin it, so no authority, host name or clock comes into it."""

import datetime as dt


def new_certificate(project: str) -> tuple[str, str]:
    """A private key and its certificate as one PEM text, and the certificate's SHA-256 fingerprint."""
    from cryptography import x509
    from cryptography.hazmat.primitives import hashes, serialization
    from cryptography.hazmat.primitives.asymmetric import ec

    key = ec.generate_private_key(ec.SECP256R1())
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, f"fieldapp {project}")])
    certificate = x509.CertificateBuilder(
        issuer_name=name,
        subject_name=name,
        public_key=key.public_key(),
        serial_number=x509.random_serial_number(),
        not_valid_before=dt.datetime(2000, 1, 1),
        not_valid_after=dt.datetime(2199, 12, 31),
    ).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    return (secret + certificate.public_bytes(pem)).decode(), certificate.fingerprint(hashes.SHA256()).hex()
