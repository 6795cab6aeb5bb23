import { clip } from "../../lib/text.ts";
import { attribute, type HttpReply, isScimError, isWebPage, type NoReply } from "./http.ts";

/** A server may quote our request back at us, so its words pass through here before anyone sees them. */
export interface Secrets {
  add(secret: string): void;
  redact(text: string): string;
  /** What went wrong, in the server's words where it gave any. */
  describe(result: HttpReply | NoReply): string;
}

function wordsOf(reply: HttpReply): string {
  if (reply.status >= 300 && reply.status < 400) return "a redirect, which is never followed; check the tenant's URL";
  if (isWebPage(reply)) return "an HTML page instead of a SCIM reply; check the tenant's URL and any proxy";
  const scimType = attribute(reply.json, "scimtype");
  const said = ["detail", "message", "error_description", "error"]
    .map((name) => attribute(reply.json, name))
    .find((value) => typeof value === "string" && value);
  const kind = isScimError(reply) && typeof scimType === "string" && scimType ? ` (${scimType})` : "";
  return said ? `${said}${kind}` : reply.text.trim();
}

export function createSecrets(): Secrets {
  let spellings: string[] = [];
  const redact = (text: string) => spellings.reduce((rest, secret) => rest.replaceAll(secret, "[hidden]"), text);
  return {
    redact,
    add(secret) {
      const forms = [secret, encodeURIComponent(secret), JSON.stringify(secret).slice(1, -1)];
      spellings = [...new Set([...spellings, ...forms])].sort((a, b) => b.length - a.length);
    },
    describe(result) {
      if (result.status === undefined) return redact(result.message);
      const words = clip(redact(wordsOf(result)), 500);
      return `Totango answered ${result.status}${words ? `: ${words}` : ""}`;
    },
  };
}
