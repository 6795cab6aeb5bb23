function knownName(written: string): string | undefined {
  try {
    return new Intl.DateTimeFormat("en", { timeZone: written }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
}

/** A zone as the IANA database spells it, which a workflow's schedule needs. Intl takes any letter case, and offsets. */
export function zoneName(written: string): string | undefined {
  const known = knownName(written);
  if (!known || !/^[A-Z]/.test(known)) return undefined;
  // Intl answers with a zone's oldest name, such as Asia/Calcutta, which nobody who wrote Asia/Kolkata wants to see.
  const isNewerName = known.includes("/") && known.toLowerCase() !== written.toLowerCase();
  return isNewerName && /^[A-Z][a-z]+(\/[A-Z][a-z]+(_[A-Z][a-z]+)*)+$/.test(written) ? written : known;
}

export function machineZone(): string {
  return zoneName(Intl.DateTimeFormat().resolvedOptions().timeZone ?? "") ?? "UTC";
}

/** A zone can have several names. */
export function isSameZone(one: string, other: string): boolean {
  return knownName(one) === knownName(other);
}

/** The hour on a zone's clocks at a time of day in UTC, in January and in July. */
export function localHours(timeZone: string, hour: number, minute: number, year: number): number[] {
  const format = new Intl.DateTimeFormat("en", { timeZone, hour: "numeric", hourCycle: "h23" });
  return [0, 6].map((month) => Number(format.format(Date.UTC(year, month, 1, hour, minute))));
}
