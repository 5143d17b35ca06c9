// The private keys of a client: the one that it proves itself with, and the one that DPoP binds its tokens to.
import {
  createHash,
  createPrivateKey,
  createPublicKey,
  generateKeyPairSync,
  subtle,
  type KeyObject,
} from 'node:crypto';
import { createPrivateKeyJwtAuth, DpopSession, type AddClientAuthentication } from '@modelcontextprotocol/client';
import type { OAuthConfig } from '../../config/mcp-schema.ts';
import { UsageError } from '../../platform/errors.ts';
import type { Host } from '../../platform/host.ts';
import { absolutePath } from '../../platform/paths.ts';
import { readUserText } from '../../platform/user-text.ts';

const ALGORITHMS: Record<string, string> = {
  rsa: 'RS256',
  prime256v1: 'ES256',
  secp384r1: 'ES384',
  secp521r1: 'ES512',
  ed25519: 'EdDSA',
};

/** private_key_jwt (RFC 7523). */
export async function keyAuthentication(
  clientId: string,
  { privateKey = '', algorithm }: OAuthConfig,
  host: Host,
): Promise<AddClientAuthentication> {
  const key = await readKey(privateKey, host);
  const alg = algorithm ?? ALGORITHMS[key.asymmetricKeyDetails?.namedCurve ?? key.asymmetricKeyType ?? ''];
  if (!alg) throw new UsageError('Set "oauth.algorithm": it does not follow from this kind of key.');
  return createPrivateKeyJwtAuth({
    issuer: clientId,
    subject: clientId,
    privateKey: key.export({ format: 'jwk' }),
    alg,
  });
}

async function readKey(pemOrPath: string, host: Host): Promise<KeyObject> {
  try {
    const pem = pemOrPath.includes('-----BEGIN') ? pemOrPath : await readUserText(absolutePath(pemOrPath, host));
    return createPrivateKey(pem ?? '');
  } catch {
    throw new UsageError('"oauth.privateKey" must be an unencrypted private key in PEM, or the path of one.');
  }
}

export const createProofKey = (): string =>
  generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();

/** Signs DPoP proofs (RFC 9449) with a key from `createProofKey`. */
export async function createProver(pem: string): Promise<DpopSession> {
  const curve = { name: 'ECDSA', namedCurve: 'P-256' };
  const { crv, kty, x, y } = createPublicKey(pem).export({ format: 'jwk' });
  // The thumbprint (RFC 7638) depends on this order of fields.
  const publicJwk = { crv, kty, x, y };
  const keyPair = {
    alg: 'ES256',
    privateKey: await subtle.importKey('jwk', createPrivateKey(pem).export({ format: 'jwk' }), curve, false, ['sign']),
    publicKey: await subtle.importKey('jwk', publicJwk, curve, true, ['verify']),
    publicJwk,
    thumbprint: createHash('sha256').update(JSON.stringify(publicJwk)).digest('base64url'),
  } as const;
  return DpopSession.create({ keyPair });
}
