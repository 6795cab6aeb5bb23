// A company during a review. It knows each person by who they are, whatever their address, and learns what happened to
// them only by looking at the tenant around each apply. It shares no code with the evidence.
import { expect } from "vitest";
import { parse, stringify } from "yaml";
import { email } from "../../../support/world.ts";
import { started, under } from "../campaign/support.ts";

const AWAY = { from: "2020-01-01", until: "2999-01-01" };
const CONFIG = {
  safety: { maxDeactivations: 100, maxDeactivationPercent: 100 },
  policy: { prices: { spark: 1200, zoe: 300 }, currency: "EUR" },
};
const NAMES = ["ana", "cy", "di", "ed", "flo"];

export async function openCompany(random) {
  const w = await started({
    users: { bo: {}, ...Object.fromEntries(NAMES.map((name) => [name, under("bo")])) },
    config: CONFIG,
  });
  const people = NAMES.map((name) => ({
    name,
    addresses: [name],
    events: [],
    answers: [],
    isEnded: false,
    isOn: true,
    license: "spark",
  }));
  /** People who were hired with someone's old address. */
  const newcomers = new Set();
  /** What the manager's page shows, and each file that it has saved. */
  const onPage = {};
  const saves = [];
  let newestRecorded = -1;

  const nameOf = (person) => person.addresses.at(-1);
  const pathOf = (person) => `users/${nameOf(person)}.yaml`;
  const fileOf = (person) => (w.has(pathOf(person)) ? parse(w.read(pathOf(person))) : undefined);
  const fileEnds = (person) => (fileOf(person) ?? { isActive: false }).isActive === false;
  const edit = (person, values) =>
    fileOf(person) && w.write(pathOf(person), stringify({ ...fileOf(person), ...values }));
  const accountsOf = ({ addresses }) => addresses.flatMap((name) => (newcomers.has(name) ? [] : (w.live(name) ?? [])));

  function observe(person, during) {
    const accounts = accountsOf(person);
    const now = {
      isOn: accounts.some(({ isActive }) => isActive),
      isEnded: fileEnds(person),
      license: accounts.at(-1).license[0],
    };
    const happened = {
      Disabled: now.isEnded && person.isOn && !now.isOn,
      "Access ended": now.isEnded && !person.isEnded && !person.isOn,
      "Given access again": now.isOn && !person.isOn,
      "Made a Contributor": now.license === "zoe" && person.license === "spark",
      "A Practitioner again": now.license === "spark" && person.license === "zoe",
    };
    for (const what of Object.keys(happened)) if (happened[what]) person.events.push({ what, ...during });
    Object.assign(person, now, { isMoving: false });
  }

  async function record(path, newest) {
    const before = people.map(fileEnds);
    const result = await w.run(`review record q1 ${path}`);
    expect(result.code, result.all).toBe(0);
    for (const [index, person] of people.entries()) {
      const decision = newest > newestRecorded ? saves[newest][person.name]?.split(":")[0] : undefined;
      const isNew = decision !== undefined && decision !== person.answers.at(-1)?.decision;
      if (isNew) person.answers.push({ decision, afterEvents: person.events.length });
      const takesBack = isNew && person.isRemovedByReview && !person.isEnded;
      const shouldEnd = isNew && decision === "remove" ? true : before[index] && !takesBack;
      expect(fileEnds(person), `the file of ${person.name}`).toBe(shouldEnd);
      if (shouldEnd !== before[index]) person.isRemovedByReview = shouldEnd;
    }
    newestRecorded = Math.max(newestRecorded, newest);
  }

  const steps = {
    save() {
      for (const { name } of people) {
        const answer = random.maybe(0.4, "keep", "remove", "remove", `remove: reason ${saves.length}`, "downgrade");
        if (answer) onPage[name] = answer;
      }
      w.saved(`answers/${saves.length}.csv`, onPage, new Date(Date.UTC(2021, 0, 1 + saves.length)).toISOString());
      saves.push({ ...onPage });
    },
    recordFolder: () => saves.length > 0 && record("answers", saves.length - 1),
    recordOne(_, index = random.below(saves.length)) {
      return saves.length > 0 && record(`answers/${index}.csv`, index);
    },
    async apply() {
      const from = new Date().toISOString();
      const result = await w.run("apply --yes");
      expect(result.code, result.all).toBe(0);
      const during = { from, until: new Date().toISOString() };
      for (const person of people) observe(person, during);
      for (const name of newcomers) expect(w.live(name).isActive, `the newcomer ${name}`).toBe(true);
    },
    move(person) {
      if (fileEnds(person) || person.isEnded || person.isMoving) return;
      const [old, file] = [nameOf(person), fileOf(person)];
      w.remove(old);
      person.addresses.push(`${person.name}${person.addresses.length}`);
      w.write(pathOf(person), stringify({ ...file, userName: email(nameOf(person)), previously: email(old) }));
      person.isMoving = true;
    },
    reuseAddress(person) {
      if (person.addresses.length === 1 || !w.live(nameOf(person)) || newcomers.has(person.name)) return;
      w.user(person.name);
      newcomers.add(person.name);
    },
    leave: (person) => edit(person, { away: AWAY }),
    comeBack: (person) => edit(person, { away: undefined }),
    upgrade: (person) => edit(person, { license: ["spark"] }),
    async dismiss(person) {
      if (!fileOf(person)) return;
      expect((await w.run(`offboard ${email(nameOf(person))} --reason Dismissed`)).code).toBe(0);
      person.isRemovedByReview = false;
    },
    deleteFile(person) {
      if (!fileOf(person) || person.isMoving) return;
      w.remove(nameOf(person));
      person.isRemovedByReview = false;
    },
    rehire(person) {
      edit(person, { isActive: undefined, reason: undefined, writtenBy: undefined });
      person.isRemovedByReview = false;
    },
  };
  return { w, people, steps, fileOf, fileEnds, nameOf };
}
