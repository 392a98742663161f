import type { IncomingMessage } from "node:http";
import { request } from "node:https";
import { text } from "node:stream/consumers";
import { rootCertificates } from "node:tls";
import { z } from "zod";
import { CurationError } from "../../project/errors";
import type { Access } from "./credentials";

export interface Tokens {
  current(): Promise<string>;
  /** Forgets a token that the server has turned down. Returns whether another can be had. */
  discard(): boolean;
}

const grantSchema = z.object({ access_token: z.string().regex(/^[!-~]+$/), expires_in: z.coerce.number() });
const RENEW_EARLY_MS = 60_000;

/** The driver has OAuth of its own, but it cannot be told that a token was refused, and knows only some host names. */
export function tokensFor(access: Access): Tokens {
  const { login } = access;
  if ("token" in login) return { current: () => Promise.resolve(login.token), discard: () => false };
  let granted: Promise<string> | undefined;
  let renewAt = Infinity;
  return {
    current() {
      if (!granted || Date.now() >= renewAt) {
        renewAt = Infinity;
        granted = requestToken(access, login).then(({ access_token: token, expires_in: seconds }) => {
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
  { host, caCertificate }: Access,
  { clientId, clientSecret }: { clientId: string; clientSecret: string },
): Promise<z.infer<typeof grantSchema>> {
  const options = {
    method: "POST",
    auth: `${clientId}:${clientSecret}`,
    headers: { "content-type": "application/x-www-form-urlencoded" },
    ca: caCertificate === undefined ? undefined : [...rootCertificates, caCertificate],
    signal: AbortSignal.timeout(60_000),
    agent: false,
  };
  const [statusCode, body] = await new Promise<IncomingMessage>((resolve, reject) => {
    request(new URL("/oidc/v1/token", host), options, resolve)
      .on("error", reject)
      .end("grant_type=client_credentials&scope=all-apis");
  })
    .then(async (response) => [response.statusCode ?? 0, await text(response)] as const)
    .catch((error: unknown) => Promise.reject(new TokenRequestError(error)));
  if (statusCode === 429 || statusCode >= 500) throw new TokenRequestError({ statusCode });
  try {
    return grantSchema.parse(JSON.parse(body));
  } catch {
    throw new CurationError(
      `${host.host} granted the service principal no token (HTTP ${statusCode}). ` +
        "Check its client id, and that its secret has not expired.",
    );
  }
}
