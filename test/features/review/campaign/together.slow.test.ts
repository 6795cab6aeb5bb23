import { expect, test } from "vitest";
import { newHolder } from "../../../../src/core/state/holder.ts";
import { email, names } from "../../../support/world.ts";
import { started, under } from "./support.ts";

test("six runs at once lose no answer, and take over the lock of a run that was killed", async () => {
  const managers = names(6, "boss");
  const users = Object.fromEntries(
    managers.flatMap((boss) => [
      [boss, {}],
      [`of-${boss}`, under(boss)],
    ]),
  );
  const w = await started({ users });
  const ended = w.spawn("--version");
  await ended;
  w.write("reviews/q1/review.json.lock", JSON.stringify({ ...newHolder(), pid: ended.child.pid }));
  for (const boss of managers) w.save(`${boss}.csv`, w.answered(boss, { [`of-${boss}`]: "remove" }));

  const runs = await Promise.all(managers.map((boss) => w.spawn(`review record q1 ${boss}.csv`)));
  expect(runs.map(({ code }) => code)).toEqual(managers.map(() => 0));
  const removed = w.stored().people.filter(({ answers }) => answers.length > 0);
  expect(removed.map(({ userName }) => userName)).toEqual(managers.map((boss) => email(`of-${boss}`)));
  expect(w.has("reviews/q1/review.json.lock")).toBe(false);
});
