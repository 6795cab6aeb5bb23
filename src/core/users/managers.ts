/** Every circle in a "reports to" map. Iterative and linear, since one chain can be as long as the user files. */
export function managerCycles(managerOf: ReadonlyMap<string, string | undefined>): string[][] {
  const cycles: string[][] = [];
  const reachedFrom = new Map<string, string>();
  for (const start of managerOf.keys()) {
    const chain: string[] = [];
    let person: string | undefined = start;
    while (person !== undefined && !reachedFrom.has(person)) {
      reachedFrom.set(person, start);
      chain.push(person);
      person = managerOf.get(person);
    }
    if (person !== undefined && chain.length > 0 && reachedFrom.get(person) === start) {
      cycles.push(chain.slice(chain.indexOf(person)));
    }
  }
  return cycles;
}
