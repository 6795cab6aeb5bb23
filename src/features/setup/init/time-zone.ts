/** A zone as the IANA database spells it, which a workflow's schedule needs. Intl takes any letter case, and offsets. */
export function zoneName(written: string): string | undefined {
  let known: string;
  try {
    known = new Intl.DateTimeFormat("en", { timeZone: written }).resolvedOptions().timeZone;
  } catch {
    return undefined;
  }
  if (!/^[A-Z]/.test(known)) return undefined;
  // Intl answers with a zone's oldest name, such as Asia/Calcutta, which nobody who wrote Asia/Kolkata wants to see.
  const isNewerName = known.includes("/") && known.toLowerCase() !== written.toLowerCase();
  return isNewerName && /^[A-Z][a-z]+(\/[A-Z][a-z]+(_[A-Z][a-z]+)*)+$/.test(written) ? written : known;
}
