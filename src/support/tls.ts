/** OpenSSL's codes for a chain that ends at no known authority, as behind a company's proxy. */
const UNKNOWN_ISSUER = /SELF_SIGNED|UNABLE_TO_GET_ISSUER|UNABLE_TO_VERIFY_LEAF/;

/** Why a connection failed, if this code of Node's is one of TLS. */
export function tlsFailure(code: string): string | undefined {
  if (UNKNOWN_ISSUER.test(code))
    return 'its certificate has an unknown issuer; to trust one, name its file in NODE_EXTRA_CA_CERTS';
  return /CERT|SSL|TLS|SIGNATURE/.test(code) ? `TLS failed with ${code}` : undefined;
}
