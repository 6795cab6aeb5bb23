// The repository behind test/formats/v2-branch. `apply` is what release 0.3 did at each step, and does nothing in a test.
import { flow, startGitHub } from "../../support/github.ts";
import { repository } from "../../support/origin.ts";
import { crowd } from "../../support/world.ts";

const away = { from: "2999-01-10", until: "2999-02-28" };

/** Returns the last commit that was applied in full too. */
export async function playCompany(apply = async (_company, _day) => {}) {
  const staying = {
    ana: { isAdmin: true },
    bo: { endsOn: "2999-03-31" },
    ed: {},
    fay: { endsOn: "2999-03-31" },
    old: {},
  };
  const w = await repository({ users: { ...crowd(8), ...staying } });
  const hub = await startGitHub();
  const company = { w, hub, ...flow(w, hub) };
  await apply(company, "2999-01-01");
  w.config({ state: { branch: "totango-state" }, safety: { requireApproval: true } });
  w.push();
  company.propose(1, () => {
    w.user("ana", { isAdmin: true, away });
    w.user("cy", { startsOn: "2999-03-01" });
    w.remove("old");
  });
  company.review(1, "rita");
  company.merge(1);
  w.user("gus", { startsOn: "2999-03-01" });
  const applied = w.push();
  await apply(company, "2999-01-02");
  await apply(company, "2999-01-10");
  w.user("di");
  w.user("ed", { isAdmin: true });
  w.user("fay");
  w.push();
  await apply(company, "2999-01-11");
  return { ...company, applied };
}
