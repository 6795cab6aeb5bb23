// One history, from a seed: a company sets the tool up, and then people do what they do with git.
import { existsSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { clock } from "../../src/lib/clock.ts";
import { seededRandom } from "../simulation/random.ts";
import { override } from "../support/override.ts";
import { NAMES } from "./edits.ts";
import { ENDINGS, findWayOut } from "./endings.ts";
import { apply } from "./jobs.ts";
import { Violation } from "./model/violation.ts";
import * as people from "./people.ts";
import { STEPS } from "./steps.ts";
import { anyApply } from "./trouble.ts";
import { firstFiles, openWorld } from "./world.ts";

/** A history writes some thousand small files, so memory is the place for them where there is such a folder. */
const SCRATCH = existsSync("/dev/shm") ? "/dev/shm" : tmpdir();
const STEPS_IN_A_HISTORY = 4;

async function setUp(world) {
  const files = firstFiles(world);
  const empty = new Map([["README.md", "People\n"]]);
  const root = world.origin.commit({ parents: [], files: empty, message: "Start", author: world.signature("al") });
  people.moveMain(world, root, "branch_creation", "al");
  const pull = people.openPull(world, new Map([...empty, ...files]));
  people.review(world, pull, "rita");
  people.merge(world, pull, "merge");
  await apply(world);
}

async function playOut(world, chosen) {
  const { random } = world;
  const steps = chosen ?? Array.from({ length: STEPS_IN_A_HISTORY }, () => random.pick(Object.keys(STEPS)));
  world.focus = random.pick(NAMES);
  await setUp(world);
  for (const [index, step] of steps.entries()) {
    await STEPS[step](world);
    if (random.odds(0.2)) STEPS.daysPass(world);
    // Otherwise the run was skipped, or replaced by a later one.
    if (index === steps.length - 1 || random.odds(0.45)) await apply(world, anyApply(random));
  }
  if (chosen) return;
  await findWayOut(world);
  if (random.odds(0.1)) await ENDINGS[random.pick(Object.keys(ENDINGS))](world);
}

/** Throws if the model finds a rule broken, with the story so far. Returns the story. `steps` makes it a short one, with no ending. */
export async function play(seed, steps?: string[]) {
  const story = [];
  const folder = realpathSync(mkdtempSync(join(SCRATCH, "totango-history-")));
  const world = await openWorld(folder, seededRandom(seed), story);
  const restoreClock = override(clock, { date: world.date });
  try {
    await playOut(world, steps);
    return story;
  } catch (cause) {
    const what = cause instanceof Violation ? cause.message : cause.stack;
    throw new Error(`Seed ${seed}: ${what}\n\n${story.join("\n")}\n\nThe last job printed:\n${world.lastOutput}`);
  } finally {
    restoreClock();
    await world.close();
    rmSync(folder, { recursive: true, force: true });
  }
}
