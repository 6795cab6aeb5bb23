import { expect, onTestFinished, test, vi } from "vitest";
import { runJob } from "../../src/ci/job.ts";
import { runner, startGitHub } from "../support/github.ts";
import { world } from "../support/world.ts";
import { startServices } from "./alerts/services.ts";

test("a good run's news goes to the chat alone, and a chat that is down does not fail the run", async () => {
  const [w, hub, services] = await Promise.all([world(), startGitHub(), startServices()]);
  const env = { ...runner(hub, w.dir, "schedule", {}).env, ...services.env };
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const log = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  onTestFinished(() => {
    log.mockRestore();
    vi.unstubAllEnvs();
  });
  const news = { title: "Access was taken back", lists: [{ title: "People", items: ["ana@example.com"] }] };
  const run = () => runJob("apply", { config: w.path("totango.yaml") }, async () => ({ code: 0, news }));

  expect(await run()).toBe(0);
  expect(services.chat).toMatchObject([{ text: expect.stringMatching(/taken back.*ana@example.com.*See the run/s) }]);
  expect(hub.issues).toEqual([]);

  services.answer = (_, response) => response.sendStatus(500);
  expect(await run()).toBe(0);
  expect(log).toHaveBeenCalledWith(expect.stringContaining("::warning::The chat message was not sent"));
});
