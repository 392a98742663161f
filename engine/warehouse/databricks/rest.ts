import type { IncomingMessage } from "node:http";
import { request, type RequestOptions } from "node:https";
import { text } from "node:stream/consumers";
import { rootCertificates } from "node:tls";
import type { Access } from "./credentials";

/** One request to the workspace's REST API. Returns its status and body. */
export async function restRequest(
  { host, caCertificate }: Access,
  path: string,
  options: Pick<RequestOptions, "method" | "auth" | "headers">,
  body?: string,
): Promise<[status: number, body: string]> {
  const ca = caCertificate === undefined ? undefined : [...rootCertificates, caCertificate];
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    request(new URL(path, host), { ...options, ca, signal: AbortSignal.timeout(60_000), agent: false }, resolve)
      .on("error", reject)
      .end(body);
  });
  return [response.statusCode ?? 0, await text(response)];
}
