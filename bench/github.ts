// As little of GitHub as the jobs need: a private repository, whose every commit came by pull request 1.
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";

/** Set `head` after a push: the plan's comment is posted only for the newest commit. */
export const PULL = { number: 1, merged_at: "2027-01-04T09:00:00Z", head: { sha: "" } };

export const REPOSITORY = { default_branch: "main", private: true };

/** Nobody has commented or reviewed. */
function answer(method: string | undefined, path: string): unknown {
  if (method !== "GET") return PULL;
  if (path.endsWith("/example/people")) return REPOSITORY;
  if (path.endsWith("/pulls")) return [PULL];
  return /\/(comments|reviews|issues|commits|files)$/.test(path) ? [] : PULL;
}

export async function startGitHub(onBody = (_body: string) => {}) {
  const server = createServer(async (request, response) => {
    onBody(await text(request));
    const body = answer(request.method, request.url?.split("?")[0] ?? "");
    response.writeHead(200, { "content-type": "application/json" }).end(JSON.stringify(body));
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  return { server, url: `http://127.0.0.1:${(server.address() as AddressInfo).port}` };
}
