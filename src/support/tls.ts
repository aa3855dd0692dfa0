/** Matches OpenSSL's codes for a certificate chain that ends at no known authority, as behind a company's proxy. */
const UNKNOWN_ISSUER = /SELF_SIGNED|UNABLE_TO_GET_ISSUER|UNABLE_TO_VERIFY_LEAF/;

/** Explains a failed connection from Node's error code. Returns undefined if the code is not a TLS error. */
export function tlsFailure(code: string): string | undefined {
  if (UNKNOWN_ISSUER.test(code))
    return 'its certificate has an unknown issuer; to trust one, name its file in NODE_EXTRA_CA_CERTS';
  return /CERT|SSL|TLS|SIGNATURE/.test(code) ? `TLS failed with ${code}` : undefined;
}
