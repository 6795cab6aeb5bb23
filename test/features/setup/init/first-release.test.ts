import { cpSync } from "node:fs";
import { test } from "vitest";
import { startGitHub } from "../../../support/github.ts";
import { repository } from "../../../support/origin.ts";
import { ROOT } from "../../../support/process.ts";
import { player, playTheLoop } from "./play.ts";

test("the workflows that the first release wrote still work, with the permissions that they grant", async () => {
  const w = await repository();
  const hub = await startGitHub();
  cpSync(`${ROOT}/test/formats/init-0.1.0`, w.dir, { recursive: true });
  w.write("totango.yaml", w.read("totango.yaml").replace(/url: .*/, `url: ${w.sandbox.url}`));
  await playTheLoop(w, hub, player(w, hub));
});
