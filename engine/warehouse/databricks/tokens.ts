import { z } from "zod";
import { CurationError } from "../../base/errors";
import type { Access } from "./credentials";
import { restRequest } from "./rest";

export interface Tokens {
  current(): Promise<string>;
  /** Discards a token that the server has rejected. Returns whether a new one can be requested. */
  discard(): boolean;
}

const grantSchema = z.object({ access_token: z.string().regex(/^[!-~]+$/), expires_in: z.coerce.number() });
const RENEW_EARLY_MS = 60_000;
/** How long to reuse a token from `askForToken`. Its provider renews tokens, but gives no expiry time. */
const EXTERNAL_TOKEN_SECONDS = 30;

/** The driver's own OAuth is not used: it cannot be told that a token was refused, and supports only some hosts. */
export function tokensFor(access: Access): Tokens {
  const { login } = access;
  if ("token" in login) return { current: () => Promise.resolve(login.token), discard: () => false };
  const grant = async (): Promise<z.infer<typeof grantSchema>> =>
    "askForToken" in login
      ? { access_token: await login.askForToken(), expires_in: EXTERNAL_TOKEN_SECONDS }
      : requestToken(access, login);
  let granted: Promise<string> | undefined;
  let renewAt = Infinity;
  return {
    current() {
      if (!granted || Date.now() >= renewAt) {
        renewAt = Infinity;
        granted = grant().then(({ access_token: token, expires_in: seconds }) => {
          renewAt = Date.now() + Math.max(seconds * 1000 - RENEW_EARLY_MS, seconds * 500);
          return token;
        });
        granted.catch(() => (granted = undefined));
      }
      return granted;
    },
    discard: () => ((granted = undefined), true),
  };
}

/** Asking for a token failed, so the request that needed it was not sent. */
export class TokenRequestError extends Error {
  constructor(override readonly cause: unknown) {
    super("No token was granted.");
  }
}

async function requestToken(
  access: Access,
  { clientId, clientSecret }: { clientId: string; clientSecret: string },
): Promise<z.infer<typeof grantSchema>> {
  const options = {
    method: "POST",
    auth: `${clientId}:${clientSecret}`,
    headers: { "content-type": "application/x-www-form-urlencoded" },
  };
  const form = "grant_type=client_credentials&scope=all-apis";
  const [statusCode, body] = await restRequest(access, "/oidc/v1/token", options, form).catch((error: unknown) =>
    Promise.reject(new TokenRequestError(error)),
  );
  if (statusCode === 429 || statusCode >= 500) throw new TokenRequestError({ statusCode });
  try {
    return grantSchema.parse(JSON.parse(body));
  } catch {
    throw new CurationError(
      `${access.host.host} did not issue a token to the service principal (HTTP ${statusCode}). ` +
        "Check its client id, and that its secret has not expired.",
    );
  }
}
