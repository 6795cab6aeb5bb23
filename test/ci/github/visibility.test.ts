import { expect, onTestFinished, test, vi } from "vitest";
import { assertOriginIsPrivate } from "../../../src/ci/github/visibility.ts";
import { startGitHub } from "../../support/github.ts";
import { temporaryFolder } from "../../support/process.ts";

test("a terminal with a token stops for a public repository, and for a question that GitHub does not answer", async () => {
  const hub = await startGitHub();
  const env = { GITHUB_API_URL: hub.url, GITHUB_TOKEN: "hub-token", GITHUB_REPOSITORY: "example/people" };
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  const ask = () => assertOriginIsPrivate(temporaryFolder());
  await expect(ask()).resolves.toBeUndefined();
  hub.repository.private = false;
  await expect(ask()).rejects.toThrow("example/people is public");
  const allow = hub.refuse(/^GET $/, 401);
  await expect(ask()).rejects.toThrow("did not say");
  allow();
  hub.refuse(/^GET $/, 404);
  await expect(ask()).resolves.toBeUndefined();
});
