// The baseline for `apply`: post the same bodies, as many at a time, and do nothing else.
import { readFileSync } from "node:fs";
import { request } from "undici";

const [url, file = "", concurrency] = process.argv.slice(2);
const bodies = readFileSync(file, "utf8").split("\n").values();
const headers = { "app-token": "sandbox-app-token", "content-type": "application/scim+json" };

async function work(): Promise<void> {
  for (const body of bodies) {
    const reply = await request(`${url}/Users`, { method: "POST", headers, body });
    await reply.body.dump();
    if (reply.statusCode !== 201) throw new Error(`the sandbox answered ${reply.statusCode}`);
  }
}

await Promise.all(Array.from({ length: Number(concurrency) }, work));
