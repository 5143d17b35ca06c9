// Who we are to an authorization server: the configured client, a metadata document, or a client registered just now.
import { isHttpsUrl, isStrictScopeSuperset, registerClient } from '@modelcontextprotocol/client';
import type { OAuthConfig } from '../../config/mcp-schema.ts';
import { messageOf, UsageError } from '../../platform/errors.ts';
import type { Fetch } from '../../platform/http.ts';
import { oneLine } from '../../platform/text.ts';
import type { Grant } from './issuer-client.ts';
import type { RegisteredClient } from './stored-login.ts';

const DEVICE_GRANT = 'urn:ietf:params:oauth:grant-type:device_code';
const ADVICE = 'Register a client there yourself, and set "oauth.clientId" in the config of this server.';

export const configuredClient = ({ clientId, clientSecret }: OAuthConfig): RegisteredClient | undefined =>
  clientId === undefined ? undefined : { client_id: clientId, client_secret: clientSecret };

interface Need {
  grant: Grant;
  /** Absent for the device flow. */
  redirectUri?: string;
  /** The client of the last login at this issuer. */
  earlier?: RegisteredClient;
}

export async function obtainClient(config: OAuthConfig, need: Need, fetch: Fetch): Promise<RegisteredClient> {
  return (
    configuredClient(config) ?? documentClient(config, need) ?? reusedClient(need) ?? (await register(need, fetch))
  );
}

function documentClient({ clientMetadataUrl }: OAuthConfig, { grant }: Need): RegisteredClient | undefined {
  if (clientMetadataUrl === undefined) return undefined;
  if (!isHttpsUrl(clientMetadataUrl))
    throw new UsageError('"oauth.clientMetadataUrl" must be an https address with a path.');
  return grant.metadata.client_id_metadata_document_supported ? { client_id: clientMetadataUrl } : undefined;
}

function reusedClient({ earlier, redirectUri, grant }: Need): RegisteredClient | undefined {
  const isTooNarrow = earlier?.scope !== undefined && isStrictScopeSuperset(grant.scope, earlier.scope);
  return earlier?.redirect_uris?.[0] === redirectUri && !isTooNarrow ? earlier : undefined;
}

async function register({ grant: { metadata, scope }, redirectUri }: Need, fetchFn: Fetch): Promise<RegisteredClient> {
  if (!metadata.registration_endpoint) throw new UsageError(`${metadata.issuer} does not register clients. ${ADVICE}`);
  const mayRefresh = metadata.grant_types_supported?.includes('refresh_token') ?? true;
  const methods = metadata.token_endpoint_auth_methods_supported ?? ['none'];
  const clientMetadata = {
    client_name: 'protoagent',
    application_type: 'native',
    redirect_uris: redirectUri ? [redirectUri] : [],
    response_types: redirectUri ? ['code'] : [],
    grant_types: [redirectUri ? 'authorization_code' : DEVICE_GRANT, ...(mayRefresh ? ['refresh_token'] : [])],
    token_endpoint_auth_method: ['none', 'client_secret_basic', 'client_secret_post'].find((one) =>
      methods.includes(one),
    ),
  };
  try {
    const registered = await registerClient(metadata.issuer, { metadata, clientMetadata, scope, fetchFn });
    const { client_id, client_secret, token_endpoint_auth_method } = registered;
    return { client_id, client_secret, token_endpoint_auth_method, redirect_uris: clientMetadata.redirect_uris, scope };
  } catch (error) {
    throw new Error(`${metadata.issuer} did not register us (${oneLine(messageOf(error), 300)}). ${ADVICE}`, {
      cause: error,
    });
  }
}
