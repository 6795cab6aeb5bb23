// The way between the real client and the sandbox, with what can go wrong on it.
import { toReply } from "../../src/core/totango/http.ts";

const scimError = (status) => ({
  status,
  body: { schemas: ["urn:ietf:params:scim:api:messages:2.0:Error"], detail: "Fault", status },
});
const BROKEN = { cause: "broken", message: "the connection broke" };

/** `on` is the kind of call that a fault can meet. With `lands`, the call takes effect all the same. */
export const FAULTS = {
  refused: { on: "write", answer: scimError(400) },
  down: { answer: { status: 503 } },
  readsDown: { on: "read", answer: { status: 503 } },
  forbidden: { on: "read", answer: scimError(403) },
  landsThenFails: { lands: true, answer: { status: 502 } },
  reset: { answer: BROKEN },
  lostReply: { lands: true, answer: BROKEN },
  timeout: { lands: true, answer: { cause: "timeout", message: "no reply" } },
  throttled: { answer: { status: 429, headers: { "retry-after": "1" } } },
  loginPage: { answer: { status: 200, body: "<html>" } },
  emptyFilter: { on: "filter", answer: { status: 200, body: { totalResults: 0 } } },
  // Only a read can show these three up, so they need a tenant that has reads.
  ignored: { on: "write", isFalseAnswer: true, answer: { status: 204 } },
  gateway404: { isFalseAnswer: true, answer: { status: 404, body: "Not Found" } },
  everything404: { isFalseAnswer: true, answer: scimError(404) },
};

export function meets(fault, { method, url }) {
  const kinds = method === "GET" ? ["read", url.includes("filter=") && "filter"] : ["write"];
  return url.includes("/Users") && (!fault.on || kinds.includes(fault.on));
}

function replyOf({ status, headers = {}, body, ...noReply }) {
  if (status === undefined) return noReply;
  const lowered = Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [name.toLowerCase(), String(value)]),
  );
  return toReply(status, lowered, typeof body === "string" ? body : (JSON.stringify(body) ?? ""));
}

/** `serve` gives the answer to a call when it arrives, and `onReply` hears of it when that gets back. */
export function transportTo(serve, onReply, clock, random) {
  return {
    close: async () => {},
    exchange: ({ method, path, headers, body }, timeoutMs) =>
      new Promise((resolve) =>
        clock.after(10 + random.below(200), () => {
          const call = { method, url: path, headers, body: body && JSON.parse(body) };
          const answer = serve(call);
          clock.after(answer.cause === "timeout" ? timeoutMs : 10 + random.below(200), () => {
            onReply(call, answer);
            resolve(replyOf(answer));
          });
        }),
      ),
  };
}
