// The sandbox over HTTP, on loopback.
import { once } from "node:events";
import { createServer, type IncomingMessage } from "node:http";
import type { AddressInfo } from "node:net";
import { tryJson } from "../../lib/text.ts";
import { type Call, type Interceptor, respond } from "./faults.ts";
import { subjectOf } from "./routes.ts";
import { BASE_PATH, createSandbox, type Sandbox, type SandboxOptions } from "./sandbox.ts";

const MAX_BODY_BYTES = 2 * 1024 * 1024;

export interface SandboxServer extends Sandbox {
  url: string;
  intercept?: Interceptor;
  close(): Promise<void>;
}

async function readCall(request: IncomingMessage): Promise<Call> {
  let text = "";
  for await (const chunk of request.setEncoding("utf8")) {
    text += chunk;
    if (text.length > MAX_BODY_BYTES) throw new Error("the body is too large");
  }
  const { method = "", url = "", headers } = request;
  return { method, url, headers, body: text === "" ? undefined : (tryJson(text) ?? text) };
}

export async function startSandbox(options: SandboxOptions & { port?: number } = {}): Promise<SandboxServer> {
  const offline = createSandbox(options);
  const { handle, quirks } = offline;
  const server = createServer(async (request, response) => {
    try {
      const call = await readCall(request);
      call.userName = subjectOf(call);
      const fault = await sandbox.intercept?.(call);
      if (fault?.lands) handle(call);
      const answer = fault?.instead ?? handle(call);
      if (typeof answer === "object") call.status = answer.status;
      respond(response, answer, quirks.compresses);
    } catch (cause) {
      respond(response, { status: cause instanceof URIError ? 400 : 500, body: String(cause) });
    }
  });
  await once(server.listen(options.port ?? 0, "127.0.0.1"), "listening");

  const sandbox: SandboxServer = {
    ...offline,
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${quirks.prefix}${BASE_PATH}`,
    async close() {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
  return sandbox;
}
